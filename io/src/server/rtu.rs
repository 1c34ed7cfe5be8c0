//! The Modbus server as one unit on a serial bus.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::respond::Responder;
use super::{Image, Map};
use crate::rtu::{self, Requests, Silence};
use crate::serial::{Line, Protocol};
use crate::{SerialPort, SerialServer, pdu};

/// How long the rest of a frame is waited for. USB adapters hold bytes back for 16 ms.
const BURST_GAP: Duration = Duration::from_millis(100);
/// A UART hands over its bytes only when its queue holds this many, or the line falls silent.
const UART_QUEUE: usize = 16;
/// A line that is never silent is looked at after this many bytes.
const LONGEST_BURST: usize = 1024;

struct Unit {
    number: u8,
    responder: Responder,
    requests: Requests,
    heard: Vec<u8>,
}

impl SerialPort {
    /// Serves `image` as Modbus RTU unit `unit`, until the server is dropped. Function 43/14
    /// reports `product`. The thread inherits the caller's scheduling policy.
    ///
    /// # Errors
    /// `unit` is not from 1 to 247, or the system refuses.
    pub fn serve_modbus(
        self,
        unit: u8,
        product: &str,
        map: Map,
        image: Arc<dyn Image>,
    ) -> io::Result<SerialServer> {
        if !(1..=247).contains(&unit) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "a unit is from 1 to 247"));
        }
        let responder = Responder::new(map, image, product.to_owned());
        let requests = Requests::new(unit);
        self.serve("Modbus RTU", Unit { number: unit, responder, requests, heard: Vec::new() })
    }
}

impl Protocol for Unit {
    fn step(&mut self, line: &mut Line, rest_until: Instant) -> io::Result<()> {
        let settings = line.settings();
        let until = match self.requests.is_waiting() {
            true => Instant::now() + BURST_GAP + settings.duration(UART_QUEUE),
            false => rest_until,
        };
        let active = !self.heard.is_empty() || line.receive(&mut self.heard, until)?;
        // This wait is also the silence that must come before our reply.
        while active
            && self.heard.len() < LONGEST_BURST
            && line.receive(&mut self.heard, Instant::now() + settings.silence())?
        {}
        let silence = if active { Silence::Short } else { Silence::Long };
        for request in self.requests.take(&std::mem::take(&mut self.heard), silence) {
            if request.broadcast {
                self.obey(&request.pdu);
                continue;
            }
            let reply = self.responder.respond(&request.pdu, None);
            // A write waits for its scan. If the master has gone on meanwhile, a reply would
            // collide with another frame, or be taken for the answer to one.
            if !line.receive(&mut self.heard, Instant::now())? {
                line.send(&rtu::encode(self.number, &reply))?;
            }
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.requests = Requests::new(self.number);
        self.heard.clear();
    }
}

impl Unit {
    /// Only a function that does nothing but write may be broadcast.
    fn obey(&self, request: &[u8]) {
        use pdu::{MASK_WRITE, WRITE_COIL, WRITE_COILS, WRITE_REGISTER, WRITE_REGISTERS};
        if let [WRITE_COIL | WRITE_REGISTER | WRITE_COILS | WRITE_REGISTERS | MASK_WRITE, ..] =
            *request
        {
            self.responder.respond(request, None);
        }
    }
}
