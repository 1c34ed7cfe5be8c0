//! Keeps page faults away from the real-time threads, without making memory resident that nobody
//! uses.
//!
//! Everything is locked. All code and data are also made resident, since a scan that faults runs
//! code that no scan has run before. Only the depths of stacks that no thread has reached are left
//! out: each client has a stack of megabytes, and the C library keeps those of threads that ended.

use std::ops::Range;
use std::{fs, io, ptr};

use rustix::mm::{MlockAllFlags, mlock, mlockall};

/// All that the scan can use of its stack, since how deep the interpreter goes depends on the logic.
pub(super) const SCAN_STACK: usize = crate::worker::STACK - (128 << 10);
/// Several times what the watchdog or a device's thread uses. Neither recurses.
pub(super) const SHALLOW_STACK: usize = 128 << 10;
/// The largest guard that a C library puts below a stack.
const GUARD: usize = 64 << 10;
/// How often the mappings are read again because another thread has removed one.
const TRIES: usize = 4;

/// Takes the page faults of the calling thread's stack now, down to `DEPTH` bytes.
#[inline(never)]
pub(super) fn touch_stack<const DEPTH: usize>() {
    std::hint::black_box(&mut [0_u8; DEPTH]);
}

/// Locks all that is mapped by now. `MCL_FUTURE` would add nothing for the scan, and would make
/// other threads' allocations fail at the limit.
pub(super) fn lock() -> io::Result<()> {
    let sparing = mlockall(MlockAllFlags::CURRENT | MlockAllFlags::ONFAULT).is_ok()
        && (0..TRIES).any(|_| fill().is_ok());
    if sparing { Ok(()) } else { Ok(mlockall(MlockAllFlags::CURRENT)?) }
}

#[allow(unsafe_code, reason = "locking takes a pointer")]
fn fill() -> io::Result<()> {
    let maps = fs::read("/proc/self/maps")?;
    let mappings = mappings(&String::from_utf8_lossy(&maps)).ok_or(io::ErrorKind::InvalidData)?;
    for Mapping { mut range, guarded } in mappings {
        // Only the start is left out, for the kernel may have joined a stack with the data above it.
        if guarded {
            range.start += untouched(&range)?;
        }
        // SAFETY: locking changes no contents, and the kernel refuses a range that is not mapped.
        unsafe { mlock(ptr::without_provenance_mut(range.start), range.len()) }?;
    }
    Ok(())
}

/// How many bytes at the start of `range` are not resident.
#[allow(unsafe_code, reason = "rustix has no mincore")]
fn untouched(range: &Range<usize>) -> io::Result<usize> {
    // SAFETY: it takes no pointer.
    let size = unsafe { libc::sysconf(libc::_SC_PAGESIZE) };
    let size = usize::try_from(size).map_err(io::Error::other)?;
    let mut pages = vec![0_u8; range.len().div_ceil(size)];
    let start = ptr::without_provenance_mut(range.start);
    // SAFETY: `pages` has a byte for each page, and the kernel refuses a range that is not mapped.
    if unsafe { libc::mincore(start, range.len(), pages.as_mut_ptr()) } != 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(pages.iter().take_while(|&page| page & 1 == 0).count() * size)
}

#[derive(Debug, PartialEq, Eq)]
struct Mapping {
    range: Range<usize>,
    /// Whether it is anonymous memory right above a guard, as a thread's stack is.
    guarded: bool,
}

/// The readable mappings in the text of `/proc/self/maps`.
fn mappings(maps: &str) -> Option<Vec<Mapping>> {
    let (mut found, mut guard_end) = (Vec::new(), None);
    for line in maps.lines() {
        let mut fields = line.split_whitespace();
        let (start, end) = fields.next()?.split_once('-')?;
        let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
        let (access, name) = (fields.next()?, fields.nth(3).unwrap_or_default());
        let anonymous = name.is_empty() || name.starts_with("[anon:");
        let guarded = anonymous && access == "rw-p" && guard_end == Some(range.start);
        guard_end = (anonymous && access == "---p" && range.len() <= GUARD).then_some(range.end);
        // These are the kernel's own pages, which are always there and cannot be locked.
        if access.starts_with('r') && !name.starts_with("[vvar") && name != "[vsyscall]" {
            found.push(Mapping { range, guarded });
        }
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::mappings;

    #[test]
    fn only_anonymous_memory_right_above_a_guard_counts_as_a_stack() {
        let maps = "\
            1000-2000 ---p 00000000 00:00 0\n\
            2000-9000 rw-p 00000000 00:00 0\n\
            9000-a000 rw-p 00000000 00:00 0\n\
            a000-400000 ---p 00000000 00:00 0\n\
            400000-401000 rw-p 00000000 00:00 0\n\
            401000-402000 ---p 00000000 00:00 0\n\
            402000-403000 rw-p 00001000 fe:00 17   /opt/my plc/takt\n\
            403000-404000 ---p 00000000 00:00 0\n\
            405000-406000 rw-p 00000000 00:00 0\n\
            406000-407000 r--p 00000000 00:00 0   [vvar]\n";
        let found = mappings(maps).unwrap().into_iter().map(|it| (it.range.start, it.guarded));
        let others = [0x9000, 0x400000, 0x402000, 0x405000].map(|start| (start, false));
        assert_eq!(found.collect::<Vec<_>>(), [&[(0x2000, true)], &others[..]].concat());
        assert_eq!(mappings("not a mapping"), None);
    }
}
