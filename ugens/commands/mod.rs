//! `/cmd vep …`: finds the command, runs it and words its reply. Each command is a file and a line of `COMMANDS`.

mod analyze;
mod decay_curve;
mod decoder;
mod deconvolve;
mod describe;
mod free;
mod from_buffer;
mod generate;
mod invert;
mod list;
mod make_set;
mod names;
mod positions;
mod prepare_set;
mod query;
mod read;
mod read_set;
mod reply;
mod request;
mod spectrum;
mod stats;
mod sweep;
mod threads;
mod to_buffer;
mod version;
mod write;

use crate::console::{self, Console};
use crate::registry::{Id, Snapshot};
use crate::server::Control;
use crate::server::Server;
use crate::units;
use reply::{Failure, Fields, Result};
use request::Request;
use sc_bindings::{Argument, Arguments, Buffers, Command, MAX_WORLDS, Refusal, Reply, World};
use std::ffi::CStr;
use std::fmt::{self, Display, Write};
use std::sync::atomic::Ordering::Relaxed;
use vep_memory::Mailbox;

/// Runs on the non-real-time thread.
enum Run {
    /// The first argument is an id, which the reply repeats.
    WithId(fn(&mut Request, Id) -> Result<Fields>),
    Plain(fn(&mut Request) -> Result<Fields>),
}

const COMMANDS: &[(&str, Run)] = &[
    ("read", Run::WithId(read::run)),
    ("fromBuffer", Run::WithId(from_buffer::run)),
    ("generate", Run::WithId(generate::run)),
    ("toBuffer", Run::WithId(to_buffer::run)),
    ("write", Run::WithId(write::run)),
    ("sweep", Run::Plain(sweep::run)),
    ("deconvolve", Run::WithId(deconvolve::run)),
    ("invert", Run::WithId(invert::run)),
    ("analyze", Run::WithId(analyze::run)),
    ("decayCurve", Run::WithId(decay_curve::run)),
    ("spectrum", Run::WithId(spectrum::run)),
    ("list", Run::Plain(list::run)),
    ("readSet", Run::WithId(read_set::run)),
    ("makeSet", Run::WithId(make_set::run)),
    ("prepareSet", Run::WithId(prepare_set::run)),
    ("positions", Run::WithId(positions::run)),
    ("decoder", Run::WithId(decoder::run)),
    ("names", Run::WithId(names::run)),
    ("free", Run::WithId(free::run)),
    ("query", Run::WithId(query::run)),
    ("threads", Run::Plain(threads::run)),
    ("stats", Run::Plain(stats::run)),
    ("version", Run::Plain(version::run)),
];

/// The command and the id of a message, as far as it has them.
#[derive(Clone, Copy)]
struct Subject {
    command: Option<&'static (&'static str, Run)>,
    id: Option<Id>,
}

impl Subject {
    fn of(arguments: Arguments) -> Self {
        let mut arguments = arguments.flatten();
        let name = arguments.next();
        let command = COMMANDS.iter().find(|command| name == Some(Argument::Text(command.0.as_bytes())));
        let id = arguments.next().filter(|_| matches!(command, Some((_, Run::WithId(_)))));
        Self { command, id: id.and_then(request::as_id) }
    }

    /// Cannot overflow a reply, as long as `rest` is short.
    fn write_reply(self, reply: &mut Reply, rest: fmt::Arguments) {
        let id: &dyn Display = self.id.as_ref().map_or(&"-", |id| id);
        let _cut_short = write!(reply, "vep {} {id} {rest}", self.command.map_or("-", |command| command.0));
    }

    fn print_failure(self, console: Console, cause: impl Display) {
        match (self.command, self.id) {
            (Some((name, _)), Some(id)) => console.print(format_args!("{name} {id}: {cause}")),
            (Some((name, _)), None) => console.print(format_args!("{name}: {cause}")),
            (None, _) => console.print(cause),
        }
    }
}

/// Commands that the audio thread had to refuse.
static REFUSALS: Mailbox<(Subject, Refusal)> = Mailbox::new();

/// Prints what the audio thread has reported, of units and of commands.
pub(crate) fn print_reports(console: Console) {
    units::print_faults(console);
    REFUSALS.drain().for_each(|(subject, refusal)| subject.print_failure(console, refusal));
}

/// What a command leaves for the audio thread.
pub(crate) struct Outcome {
    has_succeeded: bool,
    change: Option<Snapshot>,
}

impl Command for Outcome {
    const NAME: &CStr = c"vep";

    fn receive(world: World) {
        if let Some(server) = Server::of(world) {
            server.published.pending_commands.fetch_add(1, Relaxed);
            server.audio_stack.note();
        }
    }

    fn prepare(world: World, buffers: Buffers, arguments: Arguments, reply: &mut Reply) -> Self {
        // What units reported earlier is then on the console by the time of the reply.
        let console = Console::in_command(buffers);
        print_reports(console);
        // A command comes before any sound, and runs beside the audio thread.
        Server::of(world).inspect(|server| server.audio_stack.load());
        let subject = Subject::of(arguments);
        let mut change = None;
        let result = run(world, buffers, arguments, subject, &mut change);
        match &result {
            Ok(fields) => {
                subject.write_reply(reply, format_args!("ok{}", fields.0));
                // No client hears a score's replies, and these commands are run for theirs.
                if let (Some((name @ ("query" | "stats" | "version" | "deconvolve" | "analyze" | "list"), _)), false) =
                    (subject.command, world.is_real_time())
                {
                    let id = subject.id.map_or("-".into(), |id| id.to_string());
                    sc_bindings::print_line(&format!("vep {name} {id} ok{}", fields.0));
                }
            }
            Err(cause) => {
                subject.print_failure(console, cause);
                subject.write_reply(reply, format_args!("failed "));
                let _made_to_fit = reply.write_str(&console::one_line(cause, reply.room()));
            }
        }
        Self { has_succeeded: result.is_ok(), change }
    }

    fn commit(&mut self, world: World) -> bool {
        settle(world, self.change.take());
        self.has_succeeded
    }

    fn refuse(world: World, arguments: Arguments, refusal: Refusal, reply: &mut Reply) {
        settle(world, None);
        let subject = Subject::of(arguments);
        subject.write_reply(reply, format_args!("failed {refusal}"));
        let _the_reply_has_told = REFUSALS.post((subject, refusal));
    }
}

fn settle(world: World, change: Option<Snapshot>) {
    if let Some(server) = Server::of(world) {
        if let Some(snapshot) = change {
            server.published.publish(snapshot);
        }
        server.published.pending_commands.fetch_sub(1, Relaxed);
    }
}

fn run(
    world: World,
    buffers: Buffers,
    arguments: Arguments,
    subject: Subject,
    change: &mut Option<Snapshot>,
) -> Result<Fields> {
    let control = Control::of(world, Console::in_command(buffers))
        .ok_or_else(|| format!("one process can run only {MAX_WORLDS} servers"))?;
    control.start_workers();
    let mut request = Request::new(control, world, buffers, arguments)?;
    let name = request.next();
    let result = match subject.command {
        Some((_, Run::WithId(run))) => request.id("the id").and_then(|id| run(&mut request, id)),
        Some((_, Run::Plain(run))) => run(&mut request),
        None => {
            let fault = name.map_or("no command is named".into(), |name| format!("unknown command {name}"));
            let names: Vec<_> = COMMANDS.iter().map(|command| command.0).collect();
            Err(format!("{fault}; the commands are {}", names.join(", ")).into())
        }
    };
    *change = request.into_change();
    result
}
