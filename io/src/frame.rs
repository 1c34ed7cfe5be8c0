//! Modbus TCP framing: the MBAP header before each request and reply, and a deadline for the whole.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use crate::pdu;

/// The bytes before the PDU.
const HEADER: usize = 7;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) transaction: u16,
    pub(crate) unit: u8,
    /// Never empty in a frame that was read.
    pub(crate) pdu: Vec<u8>,
}

impl Frame {
    /// Reads one frame and not a byte more. A bad header is `InvalidData`; nothing marks where the
    /// next frame would start, so the connection is then of no more use.
    pub(crate) fn read(source: &mut impl Read) -> io::Result<Self> {
        let mut header = [[0; 2]; 3];
        source.read_exact(header.as_flattened_mut())?;
        let [transaction, protocol, length] = header.map(u16::from_be_bytes);
        let length = usize::from(length);
        if protocol != 0 || !(2..=pdu::MAX_LENGTH + 1).contains(&length) {
            let text = format!("{:02X?} is not a Modbus TCP header", header.as_flattened());
            return Err(io::Error::new(ErrorKind::InvalidData, text));
        }
        let mut pdu = vec![0; length];
        source.read_exact(&mut pdu)?;
        let unit = pdu.remove(0);
        Ok(Self { transaction, unit, pdu })
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        let header = [self.transaction, 0, self.pdu.len() as u16 + 1].map(u16::to_be_bytes);
        [header.as_flattened(), &[self.unit], &self.pdu].concat()
    }
}

/// Reads a socket for a limited time in all. A socket's own timeout starts again with each byte,
/// so a peer that trickles could hold it for minutes.
pub(crate) struct Deadline<'a> {
    stream: &'a TcpStream,
    start: Instant,
    limit: Duration,
}

impl<'a> Deadline<'a> {
    pub(crate) fn after(limit: Duration, stream: &'a TcpStream) -> Self {
        Self { stream, start: Instant::now(), limit }
    }
}

impl Read for Deadline<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            // When time is up we still take what has arrived: it may be we who were late.
            let left = self.limit.saturating_sub(self.start.elapsed());
            if left.is_zero() {
                self.stream.set_nonblocking(true)?;
            } else {
                self.stream.set_read_timeout(Some(left))?;
            }
            let result = self.stream.read(buffer);
            if left.is_zero() {
                self.stream.set_nonblocking(false)?;
            }
            match result.as_ref().map_err(io::Error::kind) {
                Err(ErrorKind::Interrupted) => {}
                Err(ErrorKind::WouldBlock) => return Err(ErrorKind::TimedOut.into()),
                _ => return result,
            }
        }
    }
}

/// A client's requests. One that arrives whole, as nearly all do, costs one system call.
pub(crate) struct Requests<'a> {
    arrived: BufReader<&'a TcpStream>,
    idle_timeout: Duration,
    frame_timeout: Duration,
}

impl<'a> Requests<'a> {
    pub(crate) fn new(
        stream: &'a TcpStream,
        idle_timeout: Duration,
        frame_timeout: Duration,
    ) -> io::Result<Self> {
        stream.set_read_timeout(Some(idle_timeout))?;
        let arrived = BufReader::with_capacity(HEADER + pdu::MAX_LENGTH, stream);
        Ok(Self { arrived, idle_timeout, frame_timeout })
    }

    /// Waits for the next. `None` once the client has hung up.
    pub(crate) fn take(&mut self) -> io::Result<Option<Frame>> {
        while let Err(error) = self.arrived.fill_buf() {
            match error.kind() {
                ErrorKind::Interrupted => {}
                ErrorKind::WouldBlock => return Err(ErrorKind::TimedOut.into()),
                _ => return Err(error),
            }
        }
        let (stream, begun) = (*self.arrived.get_ref(), self.arrived.buffer());
        if begun.is_empty() {
            return Ok(None);
        }
        let frame = Frame::read(&mut begun.chain(Deadline::after(self.frame_timeout, stream)))?;
        let length = HEADER + frame.pdu.len();
        if length > begun.len() {
            // The wait for the rest has changed it.
            stream.set_read_timeout(Some(self.idle_timeout))?;
        }
        self.arrived.consume(length.min(begun.len()));
        Ok(Some(frame))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn frame_split_at_any_byte_reads_as_a_whole_one(
            transaction: u16,
            unit: u8,
            pdu in prop::collection::vec(any::<u8>(), 1..=pdu::MAX_LENGTH),
        ) {
            let frame = Frame { transaction, unit, pdu };
            let bytes = frame.bytes();
            for cut in 0..bytes.len() {
                let (head, tail) = bytes.split_at(cut);
                prop_assert_eq!(&Frame::read(&mut head.chain(tail))?, &frame);
                prop_assert!(Frame::read(&mut &*head).is_err());
            }
        }

        #[test]
        fn arbitrary_bytes_are_refused_or_are_exactly_a_frame(
            // Mostly zeros, or next to no header would be valid.
            bytes in prop::collection::vec(prop_oneof![Just(0), any::<u8>()], 0..400),
        ) {
            let mut rest = bytes.as_slice();
            if let Ok(frame) = Frame::read(&mut rest) {
                prop_assert!((1..=pdu::MAX_LENGTH).contains(&frame.pdu.len()));
                prop_assert_eq!([frame.bytes().as_slice(), rest].concat(), bytes);
            }
        }
    }
}
