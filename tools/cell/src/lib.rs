//! takt's cell controller. It is internal to takt: anything here may change in any release.
