//! A real-time server, and an OSC client for it.

use crate::jack::Jack;
use crate::process::{GRACE, Port, Process, scratch_folder};
use crate::transport::{self, OUTPUT_BUFFER, PLAYER, RECORDER};
use crate::{Console, GROUP, Options, OscMessage, OscType, Server, msg, osc, read_wav, write_wav};
use rosc::OscPacket;
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};
use tempfile::TempDir;

const BOOT_ATTEMPTS: usize = 3;
const CHECK_INTERVAL: Duration = Duration::from_millis(100);

/// A server under its own jackd, on a loopback port. The client is registered with `/notify`.
///
/// The server drops messages when hundreds are waiting, so call [`sync`](Self::sync) after every hundred or so.
pub struct LiveServer {
    // Dropped in this order.
    process: Process,
    port: Port,
    _jack: Jack,
    folder: TempDir,
    options: Options,
    socket: Arc<UdpSocket>,
    incoming: Receiver<OscMessage>,
    unread: Vec<OscMessage>,
    syncs: i32,
}

/// A recording under way.
#[must_use = "give it to `LiveServer::finish`"]
pub struct Take {
    has_input: bool,
    frames: usize,
}

impl LiveServer {
    /// Starts a server under a jackd of its own, and waits until it answers.
    #[track_caller]
    pub fn boot(options: Options) -> Self {
        let folder = scratch_folder();
        let (process, port, jack) = start(&options, folder.path());
        let socket = Arc::new(UdpSocket::bind("127.0.0.1:0").expect("a port is free"));
        socket.connect(("127.0.0.1", port.0)).expect("loopback is up");
        socket.set_read_timeout(Some(CHECK_INTERVAL)).expect("the timeout is not zero");
        let (sender, incoming) = mpsc::channel();
        let listener = Arc::downgrade(&socket);
        std::thread::spawn(move || listen(&listener, &sender));
        let mut server =
            Self { process, port, _jack: jack, folder, options, socket, incoming, unread: Vec::new(), syncs: 0 };
        server.send(msg!("/g_new", GROUP, 1, 0));
        server.send(msg!("/notify", 1));
        server.wait_for("/done");
        server.sync();
        server
    }

    /// Its port on the loopback address.
    pub fn port(&self) -> u16 {
        self.port.0
    }

    /// In hertz.
    pub fn sample_rate(&self) -> u32 {
        self.options.sample_rate
    }

    /// For tools that inspect or limit the server.
    pub fn process_id(&self) -> u32 {
        self.process.id()
    }

    /// A scratch folder that lives as long as the server. It is the server's home and working folder.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Writes a sound at the server's rate into the scratch folder.
    pub fn wav(&self, name: &str, channels: &[impl AsRef<[f32]>]) -> PathBuf {
        write_wav(self.folder().join(name), self.options.sample_rate, channels)
    }

    /// All that the server has printed so far.
    pub fn console(&self) -> Console {
        self.process.console()
    }

    /// Waits until the server has printed `text`.
    #[track_caller]
    pub fn wait_for_console(&mut self, text: &str) {
        assert!(self.process.wait_for_text(text), "the server never printed {text:?}:\n{}", self.console());
    }

    /// Sends a message, and waits for nothing.
    #[track_caller]
    pub fn send(&self, message: OscMessage) {
        self.send_bytes(&osc::encode(&message));
    }

    /// Sends messages that take effect in one and the same block.
    #[track_caller]
    pub fn send_bundle(&self, messages: impl IntoIterator<Item = OscMessage>) {
        self.send_bytes(&osc::encode_bundle(osc::NOW, messages));
    }

    /// Sends a packet as it is, however malformed.
    #[track_caller]
    pub fn send_bytes(&self, packet: &[u8]) {
        if let Err(error) = self.socket.send(packet) {
            panic!("cannot send to the server: {error}\n{}", self.console());
        }
    }

    /// Waits for all earlier commands, and takes every unread message that came before their end.
    #[track_caller]
    pub fn sync(&mut self) -> Vec<OscMessage> {
        self.settle();
        std::mem::take(&mut self.unread)
    }

    /// Sends a command, waits for it, and gives what came meanwhile. Older messages stay unread.
    #[track_caller]
    pub fn ask(&mut self, message: OscMessage) -> Vec<OscMessage> {
        let older = self.unread.len();
        self.send(message);
        self.settle();
        self.unread.split_off(older)
    }

    /// Takes the first unread message with this address, and waits for one if need be.
    #[track_caller]
    pub fn wait_for(&mut self, address: &str) -> OscMessage {
        self.wait_until(address, |message| message.addr == address)
    }

    /// Takes the first unread message that `wanted` accepts. `what` names it if it never comes.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, wanted: impl Fn(&OscMessage) -> bool) -> OscMessage {
        if let Some(index) = self.unread.iter().position(&wanted) {
            return self.unread.remove(index);
        }
        let start = Instant::now();
        while start.elapsed() < self.options.timeout {
            match self.incoming.recv_timeout(CHECK_INTERVAL) {
                Ok(message) if wanted(&message) => return message,
                Ok(message) => self.unread.push(message),
                Err(_) => {
                    if let Some(status) = self.process.status() {
                        panic!("the server ended with {status} before {what}:\n{}", self.console());
                    }
                }
            }
        }
        panic!("no {what} from the server; unread: {:?}\n{}", self.unread, self.console());
    }

    /// Waits until the server has computed at least so many more frames, however slowly it runs.
    #[track_caller]
    pub fn run_for(&mut self, frames: usize) {
        const TIMER: i32 = 997;
        let mut def = crate::SynthDef::new("harness-timer");
        let free_self = 2;
        def.kr("Line", crate::signals![0, 0, frames as f64 / f64::from(self.options.sample_rate), free_self], 1);
        self.prepare(def.receive());
        self.send(def.synth_in(0, TIMER, &[]));
        self.wait_for_end(TIMER);
    }

    /// Waits until a node has ended.
    #[track_caller]
    pub fn wait_for_end(&mut self, node: i32) {
        let what = format!("/n_end {node}");
        self.wait_until(&what, |message| message.addr == "/n_end" && message.args[0] == OscType::Int(node));
    }

    /// In one block: starts to play `input` (for [`SynthDef::input`](crate::SynthDef::input); it may have no
    /// channels), performs `messages`, and starts to record the first buses inside the server.
    #[track_caller]
    pub fn record(
        &mut self,
        input: &[Vec<f32>],
        channels: usize,
        frames: usize,
        messages: impl IntoIterator<Item = OscMessage>,
    ) -> Take {
        let mut cues = vec![transport::recorder(channels, frames + self.options.block_frames)];
        if !input.is_empty() {
            cues.push(transport::player(input, self.folder(), self.options.sample_rate));
        }
        cues.iter().flat_map(|cue| cue.prepare.clone()).for_each(|message| self.prepare(message));
        self.send_bundle(cues.into_iter().map(|cue| cue.start).chain(messages));
        Take { has_input: !input.is_empty(), frames }
    }

    /// Waits for the end of a recording, and gives its channels.
    #[track_caller]
    pub fn finish(&mut self, take: Take) -> Vec<Vec<f32>> {
        self.wait_for_end(RECORDER);
        if take.has_input {
            self.send(msg!("/n_free", PLAYER));
        }
        let path = self.folder().join("harness-output.wav");
        self.prepare(msg!("/b_write", OUTPUT_BUFFER, path, "wav", "float", take.frames, 0, 0));
        read_wav(path).0
    }

    /// Quits the server, and gives its whole console. Panics unless it ends well.
    #[track_caller]
    pub fn quit(mut self) -> Console {
        self.send(msg!("/quit"));
        let status = self.process.wait(self.options.timeout);
        let status = status.unwrap_or_else(|| panic!("the server does not quit:\n{}", self.console()));
        assert!(status.success(), "the server ended with {status}:\n{}", self.console());
        self.console()
    }

    /// Performs a command of the harness's own, whose `/done` the test never sees.
    #[track_caller]
    fn prepare(&mut self, message: OscMessage) {
        let name = OscType::String(message.addr.clone());
        self.settle();
        let older = self.unread.split_off(0);
        self.send(message);
        self.wait_until(&format!("/done {name:?}"), |reply| reply.addr == "/done" && reply.args[0] == name);
        self.unread.splice(0..0, older);
    }

    #[track_caller]
    fn settle(&mut self) {
        self.syncs += 1;
        let synced = msg!("/synced", self.syncs);
        self.send(msg!("/sync", self.syncs));
        self.wait_until("/synced", |message| *message == synced);
    }
}

impl Drop for LiveServer {
    /// jackd would wait for the callback of a server that was killed.
    fn drop(&mut self) {
        if self.process.status().is_none() && self.socket.send(&osc::encode(&msg!("/quit"))).is_ok() {
            self.process.wait(GRACE);
        }
    }
}

/// Tries more than once, since another program may take the port before the server binds it.
#[track_caller]
fn start(options: &Options, folder: &Path) -> (Process, Port, Jack) {
    let ready = if options.server == Server::Supernova { "Supernova ready" } else { "server ready" };
    let mut console = Console::default();
    for _ in 0..BOOT_ATTEMPTS {
        let mut command = options.command(folder, 2);
        let period_frames = options.period_frames.next_multiple_of(options.block_frames);
        let (jack, port) = (Jack::start(folder, options.sample_rate, period_frames), Port::free());
        command.args(["-u", &port.0.to_string(), "-B", "127.0.0.1", "-H", &jack.device()]);
        let mut process = Process::spawn(&mut command, folder.join("harness-server.log"));
        if process.wait_for_text(ready) {
            return (process, port, jack);
        }
        console = process.console();
        let crashed = process.status().is_some_and(|status| status.code().is_none());
        assert!(!crashed, "the server crashed while it booted:\n{console}");
    }
    panic!("the server does not boot:\n{console}");
}

/// Empties the socket as fast as it fills, until its owner is gone.
fn listen(socket: &Weak<UdpSocket>, sender: &Sender<OscMessage>) {
    let mut bytes = vec![0; 1 << 16];
    while let Some(socket) = socket.upgrade() {
        if let Ok(length) = socket.recv(&mut bytes) {
            let message = match rosc::decoder::decode_udp(&bytes[..length]) {
                Ok((_, OscPacket::Message(message))) => message,
                _ => msg!("/undecodable", OscType::Blob(bytes[..length].to_vec())),
            };
            let _ = sender.send(message);
        }
    }
}
