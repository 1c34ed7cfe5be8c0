use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use super::connection::WINDOW;
use super::{MOST_CONNECTIONS, Port};
use crate::supervisor::{Client, MOST_BYTES};

const PATIENCE: Duration = Duration::from_secs(30);

fn start(held: bool) -> (Port, SocketAddr) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    (Port::start(Some((listener, Default::default())), held).unwrap(), address)
}

fn connect(address: SocketAddr, bytes: &[u8]) -> TcpStream {
    let mut socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket.write_all(bytes).unwrap();
    socket
}

fn request(port: &Port) -> (Client, String) {
    port.requests.recv_timeout(PATIENCE).unwrap()
}

fn rest(mut socket: &TcpStream) -> String {
    let mut text = String::new();
    socket.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn lines_end_in_lf_or_crlf_wherever_the_packets_do() {
    let (port, address) = start(false);
    let mut socket = connect(address, b"S11\nS1");
    assert_eq!(request(&port).1, "S11");
    socket.write_all(b"2\r\n\xFF\n").unwrap();
    assert_eq!([request(&port).1, request(&port).1], ["S12", "\u{fffd}"]);
}

#[test]
fn a_half_closed_client_gets_its_replies_and_its_unfinished_line_is_not_run() {
    let (port, address) = start(false);
    let socket = connect(address, b"S11\nS1");
    socket.shutdown(Shutdown::Write).unwrap();
    port.reply(request(&port).0, "M1".into());
    assert_eq!(rest(&socket), "M1\nERR the last request has no line end, so it was not run\n");
    assert_eq!(port.next_request(), None);
}

#[test]
fn an_over_long_line_is_one_request_and_its_tail_is_not_another() {
    let (port, address) = start(false);
    let lines = [MOST_BYTES, MOST_BYTES + 1, 5000].map(|length| "x".repeat(length) + "\r\n");
    let _socket = connect(address, (lines.concat() + "S11\n").as_bytes());
    let lengths = [(); 4].map(|()| request(&port).1.len());
    assert_eq!(lengths, [MOST_BYTES, MOST_BYTES + 2, MOST_BYTES + 2, 3]);
}

#[test]
fn the_body_of_an_http_request_is_never_taken_for_commands() {
    let (port, address) = start(false);
    for path in ["/".to_owned(), "/x".repeat(MOST_BYTES)] {
        let mut socket = connect(address, format!("POST {path} HTTP/1.1\r\n\r\nS11\n").as_bytes());
        assert_eq!(socket.read(&mut [0]).unwrap(), 0);
    }
    let _socket = connect(address, b"S12\n");
    assert_eq!(request(&port).1, "S12");
}

#[test]
fn a_flood_is_read_only_as_fast_as_it_is_answered_and_none_of_it_is_lost() {
    let (port, address) = start(false);
    let lines: String = (0..3 * WINDOW).map(|n| format!("{n}\n")).collect();
    let socket = connect(address, lines.as_bytes());
    socket.shutdown(Shutdown::Write).unwrap();
    for _ in 0..3 {
        let batch: Vec<_> = (0..WINDOW).map(|_| request(&port)).collect();
        assert_eq!(port.next_request(), None);
        batch.into_iter().for_each(|(client, line)| port.reply(client, line));
    }
    assert_eq!(rest(&socket), lines);
}

#[test]
fn a_connection_past_the_limit_is_told_why_and_a_closed_one_frees_its_place() {
    let (port, address) = start(false);
    let sockets: Vec<_> = (0..MOST_CONNECTIONS).map(|_| connect(address, b"")).collect();
    assert_eq!(rest(&connect(address, b"")), "ERR too many connections: the limit is 64\n");
    drop(sockets);
    let changed = &port.shared.changed;
    let emptied =
        changed.wait_timeout_while(port.shared.state(), PATIENCE, |it| !it.sockets.is_empty());
    assert!(!emptied.unwrap().1.timed_out());
    let _socket = connect(address, b"S11\n");
    assert_eq!(request(&port).1, "S11");
}

#[test]
fn a_held_port_serves_its_own_process_first() {
    let (port, address) = start(true);
    let socket = connect(address, b"outside\n");
    thread::scope(|scope| {
        let asked = scope.spawn(|| port.ask("inside"));
        let (client, line) = request(&port);
        port.reply(client, line);
        assert_eq!(asked.join().unwrap().as_deref(), Some("inside"));
    });
    assert_eq!(port.next_request(), None);
    port.release();
    let (client, line) = request(&port);
    port.reply(client, line);
    assert_eq!(BufReader::new(socket).lines().next().unwrap().unwrap(), "outside");
}

#[test]
fn stopping_delivers_the_last_replies_and_ends_every_wait() {
    let (port, address) = start(false);
    let socket = connect(address, b"S11\nS12\n");
    let (client, _) = request(&port);
    request(&port);
    thread::scope(|scope| {
        let asked = scope.spawn(|| port.ask("S13"));
        request(&port);
        port.reply(client, "ES".into());
        port.stop();
        assert_eq!(asked.join().unwrap(), None);
    });
    assert_eq!(rest(&socket), "ES\n");
    assert_eq!(port.ask("S14"), None);
}
