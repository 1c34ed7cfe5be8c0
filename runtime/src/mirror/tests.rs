//! The mirror beside a scan that the test drives.
