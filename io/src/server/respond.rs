//! Answers one request. Checks come in the protocol's order: the function (exception 01), the
//! request's form (03), its addresses (02), and only then is anything done.

use std::net::SocketAddr;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Change, Image, Map};
use crate::{Exception, Table, pdu};

/// The most registers that function 23 writes (6.17).
const READ_WRITE_LIMIT: usize = 121;
/// The kind of function 43 that reads the device's identity (6.21).
const IDENTIFY: u8 = 14;
/// Three objects of this length fill one reply, so none ever has to follow.
const OBJECT_LIMIT: usize = 80;

pub(super) struct Responder(Mutex<Arc<Offer>>);

impl Responder {
    pub(super) fn new(map: Map, image: Arc<dyn Image>, product: String) -> Self {
        Self(Mutex::new(Arc::new(Offer { map, image, product })))
    }

    /// A serial line has no `client`.
    pub(super) fn respond(&self, request: &[u8], client: Option<SocketAddr>) -> Vec<u8> {
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((map, image)) = latest.image.successor() {
            *latest = Arc::new(Offer { map, image, product: latest.product.clone() });
        }
        let offer = latest.clone();
        drop(latest);
        Exchange { offer: &offer, client }.respond(request)
    }
}

/// What is served. A request has one from its start to its end.
struct Offer {
    map: Map,
    image: Arc<dyn Image>,
    product: String,
}

/// One request, and who made it.
struct Exchange<'a> {
    offer: &'a Offer,
    client: Option<SocketAddr>,
}

impl Exchange<'_> {
    fn respond(&self, request: &[u8]) -> Vec<u8> {
        let (&function, data) = request.split_first().unwrap_or((&0, &[]));
        let mut reply = vec![function];
        let result = match function {
            pdu::READ_COILS => self.read(Table::Coil, data, &mut reply),
            pdu::READ_DISCRETE => self.read(Table::Discrete, data, &mut reply),
            pdu::READ_HOLDING => self.read(Table::Holding, data, &mut reply),
            pdu::READ_INPUT => self.read(Table::Input, data, &mut reply),
            pdu::WRITE_COIL => self.write_one(Table::Coil, data, &mut reply),
            pdu::WRITE_REGISTER => self.write_one(Table::Holding, data, &mut reply),
            pdu::WRITE_COILS => self.write_many(Table::Coil, data, &mut reply),
            pdu::WRITE_REGISTERS => self.write_many(Table::Holding, data, &mut reply),
            pdu::MASK_WRITE => self.mask_write(data, &mut reply),
            pdu::READ_WRITE => self.read_write(data, &mut reply),
            pdu::ENCAPSULATED => self.identify(data, &mut reply),
            _ => Err(Exception::ILLEGAL_FUNCTION),
        };
        result.map_or_else(|exception| vec![function | pdu::REFUSED, exception.code()], |()| reply)
    }

    fn read(&self, table: Table, data: &[u8], reply: &mut Vec<u8>) -> Result<(), Exception> {
        let [start, count] = exactly(data)?;
        let read = self.offer.map.locate(table, range(start, count, pdu::read_limit(table))?)?;
        pdu::pack(table, &read.fetch(&*self.offer.image)?, reply);
        Ok(())
    }

    fn write(&self, changes: &[Change]) -> Result<(), Exception> {
        match self.client {
            Some(client) => self.offer.image.write_from(client, changes),
            None => self.offer.image.write(changes),
        }
    }

    fn write_one(&self, table: Table, data: &[u8], reply: &mut Vec<u8>) -> Result<(), Exception> {
        let [address, value] = exactly(data)?;
        if table == Table::Coil && value != 0 && value != pdu::COIL_ON {
            return Err(Exception::ILLEGAL_VALUE);
        }
        reply.extend(data);
        self.write(&self.offer.map.changes(table, address.into(), &[value])?)
    }

    fn write_many(&self, table: Table, data: &[u8], reply: &mut Vec<u8>) -> Result<(), Exception> {
        let (head, packed) = data.split_at_checked(4).ok_or(Exception::ILLEGAL_VALUE)?;
        let [start, count] = exactly(head)?;
        let range = range(start, count, pdu::write_limit(table))?;
        let points = pdu::unpack(table, range.len(), packed).ok_or(Exception::ILLEGAL_VALUE)?;
        reply.extend(head);
        self.write(&self.offer.map.changes(table, range.start, &points)?)
    }

    fn mask_write(&self, data: &[u8], reply: &mut Vec<u8>) -> Result<(), Exception> {
        let [address, and, or] = exactly(data)?;
        reply.extend(data);
        self.write(&[self.offer.map.masked(address.into(), and, or)?])
    }

    fn read_write(&self, data: &[u8], reply: &mut Vec<u8>) -> Result<(), Exception> {
        let table = Table::Holding;
        let (head, packed) = data.split_at_checked(8).ok_or(Exception::ILLEGAL_VALUE)?;
        let [read_start, read_count, write_start, write_count] = exactly(head)?;
        let read = range(read_start, read_count, pdu::read_limit(table))?;
        let write = range(write_start, write_count, READ_WRITE_LIMIT)?;
        let points = pdu::unpack(table, write.len(), packed).ok_or(Exception::ILLEGAL_VALUE)?;
        // The write comes first, but must not happen if the read is then refused.
        let read = self.offer.map.locate(table, read)?;
        self.write(&self.offer.map.changes(table, write.start, &points)?)?;
        pdu::pack(table, &read.fetch(&*self.offer.image)?, reply);
        Ok(())
    }

    fn identify(&self, data: &[u8], reply: &mut Vec<u8>) -> Result<(), Exception> {
        const BASIC_AND_INDIVIDUAL: u8 = 0x81;
        let objects = ["takt", &self.offer.product, env!("CARGO_PKG_VERSION")];
        let (access, ids) = match *data {
            [IDENTIFY, access @ 1..=3, first @ 0..=2] => (access, first..=2),
            // A stream that starts at an unknown object starts over.
            [IDENTIFY, access @ 1..=3, _] => (access, 0..=2),
            [IDENTIFY, access @ 4, id @ 0..=2] => (access, id..=id),
            [IDENTIFY, 4, _] => return Err(Exception::ILLEGAL_ADDRESS),
            [] | [IDENTIFY, ..] => return Err(Exception::ILLEGAL_VALUE),
            _ => return Err(Exception::ILLEGAL_FUNCTION),
        };
        reply.extend([IDENTIFY, access, BASIC_AND_INDIVIDUAL, 0, 0, ids.len() as u8]);
        for id in ids {
            let ascii = |letter: char| if letter.is_ascii() { letter as u8 } else { b'?' };
            let text = objects[usize::from(id)].chars().take(OBJECT_LIMIT).map(ascii);
            reply.extend([id, text.clone().count() as u8]);
            reply.extend(text);
        }
        Ok(())
    }
}

/// `data` as `N` 16-bit numbers, with nothing missing and nothing left over.
fn exactly<const N: usize>(data: &[u8]) -> Result<[u16; N], Exception> {
    let (pairs, []) = data.as_chunks() else { return Err(Exception::ILLEGAL_VALUE) };
    let pairs: [[u8; 2]; N] = pairs.try_into().map_err(|_| Exception::ILLEGAL_VALUE)?;
    Ok(pairs.map(u16::from_be_bytes))
}

fn range(start: u16, count: u16, limit: usize) -> Result<Range<usize>, Exception> {
    let (start, count) = (usize::from(start), usize::from(count));
    (1..=limit).contains(&count).then_some(start..start + count).ok_or(Exception::ILLEGAL_VALUE)
}
