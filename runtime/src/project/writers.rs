//! Which tags of a project are written by something other than its logic.

use takt_ladder::Tag;

use super::Project;

/// Every tag that a device, a command, a unit, or a Modbus or DirectNET client may write between
/// two scans. A tag may be listed twice, and under two names.
pub fn written_from_outside(project: &Project) -> Vec<Tag> {
    let config = project.config();
    let driven = config.devices.iter().flat_map(|device| device.driven());
    let mut tags: Vec<_> = driven.map(|(tag, ..)| tag.clone()).collect();
    tags.extend_from_slice(project.commands().targets());
    let writable = config.served.iter().filter(|(_, writable)| *writable);
    tags.extend(writable.map(|(binding, _)| binding.tag.clone()));
    tags.extend(config.hosts.directnet.iter().flat_map(|link| link.written.clone()));
    tags
}
