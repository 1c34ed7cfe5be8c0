//! The bytes of one connection, through TLS where that is on. One thread reads while another writes.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rustls::{ServerConfig, ServerConnection};

use crate::access::LINGER;

pub(super) struct Wire<'a> {
    socket: &'a TcpStream,
    tls: Option<Mutex<ServerConnection>>,
}

impl<'a> Wire<'a> {
    pub(super) fn plain(socket: &'a TcpStream) -> Self {
        Self { socket, tls: None }
    }

    /// Returns once the handshake is done.
    pub(super) fn secure(input: &mut Input<'a>, config: Arc<ServerConfig>) -> io::Result<Self> {
        let tls = ServerConnection::new(config).map_err(io::Error::other)?;
        let wire = Self { socket: input.get_ref().socket, tls: Some(Mutex::new(tls)) };
        while wire.tls().is_some_and(|tls| tls.is_handshaking()) {
            if !wire.decrypt(input)? {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(wire)
    }

    fn tls(&self) -> Option<MutexGuard<'_, ServerConnection>> {
        Some(self.tls.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Waits for more input without the lock, so that replies go on. False at the end of the input.
    fn decrypt(&self, input: &mut Input<'_>) -> io::Result<bool> {
        let mut bytes = input.fill_buf()?;
        let Some(mut tls) = self.tls() else { return Ok(false) };
        let taken = tls.read_tls(&mut bytes)?;
        input.consume(taken);
        let outcome = tls.process_new_packets();
        self.flush(&mut tls)?;
        outcome.map(|_| taken > 0).map_err(io::Error::other)
    }

    fn flush(&self, tls: &mut ServerConnection) -> io::Result<()> {
        while tls.wants_write() {
            tls.write_tls(&mut { self.socket })?;
        }
        Ok(())
    }

    pub(super) fn write_line(&self, line: &str) -> io::Result<()> {
        let line = format!("{line}\n");
        let Some(mut tls) = self.tls() else { return { self.socket }.write_all(line.as_bytes()) };
        // TLS buffers only so much.
        line.as_bytes().chunks(16 << 10).try_for_each(|part| {
            tls.writer().write_all(part)?;
            self.flush(&mut tls)
        })
    }

    /// Sends nothing more.
    pub(super) fn finish(&self) {
        if let Some(mut tls) = self.tls() {
            tls.send_close_notify();
            let _ = self.flush(&mut tls);
        }
        let _ = self.socket.shutdown(Shutdown::Write);
    }

    /// Ends the connection at once, and wakes the threads that wait on it.
    pub(super) fn cut(&self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }

    /// Says why, and ends. Closing with input unread could reset the connection and lose the reason.
    pub(super) fn refuse(&self, why: &str) {
        let _ = self.write_line(&format!("ERR {why}"));
        self.finish();
        let _ = io::copy(&mut input(self.socket, Instant::now() + LINGER), &mut io::sink());
    }
}

/// What arrives on a socket.
pub(super) type Input<'a> = BufReader<Timed<'a>>;

pub(super) fn input(socket: &TcpStream, deadline: Instant) -> Input<'_> {
    BufReader::new(Timed { socket, deadline: Some(deadline) })
}

/// A socket with a deadline for all reads together, which a trickle of bytes does not put off.
pub(super) struct Timed<'a> {
    socket: &'a TcpStream,
    deadline: Option<Instant>,
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.deadline.map(|it| it.saturating_duration_since(Instant::now()));
        if left.is_some_and(|left| left.is_zero()) {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.socket.set_read_timeout(left)?;
        self.socket.read(buffer)
    }
}

/// What the client says.
pub(super) struct Plaintext<'a> {
    pub(super) wire: &'a Wire<'a>,
    pub(super) input: Input<'a>,
}

impl Plaintext<'_> {
    pub(super) fn lift_deadline(&mut self) {
        self.input.get_mut().deadline = None;
    }
}

impl Read for Plaintext<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.wire.tls().map(|mut tls| tls.reader().read(buffer));
            match read {
                None => return self.input.read(buffer),
                Some(Err(why)) if why.kind() == ErrorKind::WouldBlock => {}
                Some(read) => return read,
            }
            // An end without TLS's farewell does no harm: a line that is cut short is not run.
            if !self.wire.decrypt(&mut self.input)? {
                return Ok(0);
            }
        }
    }
}
