//! The lock that lets only one controller run on a cell's records.

use std::fs::{File, TryLockError};
use std::io;
use std::thread;
use std::time::{Duration, Instant};

use super::{Error, Records};

const FILE: &str = "cell.lock";
/// [`Records::has_controller`] holds the lock for a moment, which must not turn a controller away.
const PATIENCE: Duration = Duration::from_secs(1);

/// It is held until this is dropped or the process ends, however it ends.
pub(crate) struct Seat {
    _lock: File,
}

impl Records {
    pub(crate) fn take_seat(&self) -> Result<Seat, Error> {
        let (lock, began) = (File::create(self.folder.join(FILE))?, Instant::now());
        loop {
            match lock.try_lock() {
                Ok(()) => return Ok(Seat { _lock: lock }),
                Err(TryLockError::Error(error)) => return Err(error.into()),
                Err(_) if began.elapsed() > PATIENCE => return Err(Error::Taken),
                Err(_) => thread::sleep(PATIENCE / 100),
            }
        }
    }

    /// Whether a controller is running on these records.
    pub(super) fn has_controller(&self) -> Result<bool, Error> {
        match File::open(self.folder.join(FILE)).map(|lock| lock.try_lock_shared()) {
            Ok(Ok(())) => Ok(false),
            Ok(Err(TryLockError::WouldBlock)) => Ok(true),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            Ok(Err(TryLockError::Error(error))) | Err(error) => Err(error.into()),
        }
    }
}
