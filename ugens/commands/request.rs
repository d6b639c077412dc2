//! What a command works with: its arguments, one by one, and its server.

use super::describe::describe;
use super::{Failure, Fields, Result};
use crate::console::Console;
use crate::registry::{Id, MAX_ID, Snapshot};
use crate::resource::{LoadedKernel, Resource};
use crate::server::Control;
use crate::units::BUFFER_HINT;
use sc_bindings::{Argument, Arguments, Buffer, Buffers, World};
use std::collections::VecDeque;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Component, Path, PathBuf};
use vep_engine::{Grid, Plan};
use vep_memory::Shared;
use vep_responses::{KEMAR, LoadOptions, Loaded, Note, Value};
use vep_space::SetStore;

pub(super) struct Request<'a> {
    pub server: Control,
    pub world: World<'a>,
    buffers: Buffers<'a>,
    arguments: VecDeque<Argument<'a>>,
    change: Option<Snapshot>,
}

/// The arguments. `what` names one in a failure.
impl<'a> Request<'a> {
    pub fn new(server: Control, world: World<'a>, buffers: Buffers<'a>, all: Arguments<'a>) -> Result<Self> {
        Ok(Self { server, world, buffers, arguments: all.collect::<std::result::Result<_, _>>()?, change: None })
    }

    pub fn next(&mut self) -> Option<Argument<'a>> {
        self.arguments.pop_front()
    }

    fn required(&mut self, what: &str) -> Result<Argument<'a>> {
        self.next().ok_or_else(|| format!("{what} is missing").into())
    }

    pub fn has_more(&self) -> bool {
        self.arguments.front().is_some_and(|&argument| argument != Argument::Nil)
    }

    /// Whether nothing is left but the nil of an absent completion message, which sclang sends as 0.
    pub fn is_at_end(&self) -> bool {
        self.arguments.len() <= 1
            && matches!(self.arguments.front(), None | Some(Argument::Nil | Argument::Number(0.0)))
    }

    /// Call it before changing anything.
    pub fn end(&self) -> Result<()> {
        if self.is_at_end() { Ok(()) } else { Err(format!("{} is one argument too many", self.arguments[0]).into()) }
    }

    pub fn id(&mut self, what: &str) -> Result<Id> {
        Ok(self.whole_number(what, 0..=MAX_ID.into())? as Id)
    }

    pub fn whole_number(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64> {
        let argument = self.required(what)?;
        as_whole_number(argument, &range).ok_or_else(|| {
            expected(what, &format!("a whole number from {} to {}", range.start(), range.end()), argument)
        })
    }

    /// Whether a number comes next, other than the nil that `is_at_end` allows.
    pub fn is_at_number(&self) -> bool {
        !self.is_at_end() && matches!(self.arguments.front(), Some(Argument::Number(_)))
    }

    /// Takes the next argument if it is a number.
    pub fn optional_number(&mut self) -> Option<f64> {
        let &Argument::Number(number) = self.arguments.front()? else { return None };
        self.next();
        Some(number)
    }

    /// Takes the next argument if it is this number.
    pub fn skip_number(&mut self, number: f64) -> bool {
        self.arguments.front() == Some(&Argument::Number(number)) && self.next().is_some()
    }

    /// `[CHANNEL]`.
    pub fn channel_of(&mut self, loaded: &LoadedKernel) -> Result<usize> {
        let last = loaded.kernel.channels() as i64 - 1;
        Ok(if self.is_at_end() { 0 } else { self.whole_number("the channel", 0..=last)? as usize })
    }

    pub fn path(&mut self) -> Result<PathBuf> {
        let argument = self.required("the path")?;
        self.as_path(argument)
    }

    /// A path to read from. What is built in may be read on a server that is restricted to a folder, too.
    pub fn source_path(&mut self) -> Result<PathBuf> {
        if self.arguments.front() == Some(&Argument::Text(KEMAR.as_bytes())) {
            self.next();
            return Ok(KEMAR.into());
        }
        self.path()
    }

    pub fn as_path(&self, argument: Argument) -> Result<PathBuf> {
        let Argument::Text(bytes) = argument else { return Err(expected("the path", "a string", argument)) };
        let path = path_of(bytes);
        Ok(self.world.restricted_folder().map(|folder| confine(&path, &path_of(folder))).unwrap_or(path))
    }

    /// The buffer that the next argument names, and its number.
    pub fn buffer(&mut self) -> Result<(Buffer<'a>, usize)> {
        let number = self.whole_number("the buffer number", 0..=i32::MAX.into())? as usize;
        Ok((self.buffers.get(number)?, number))
    }

    /// The next `KEY VALUE`, until the arguments end.
    pub fn pair(&mut self) -> Result<Option<(&'a str, Argument<'a>)>> {
        if self.is_at_end() {
            return Ok(None);
        }
        let argument = self.required("a key")?;
        let Ok(Value::Text(key)) = as_value("a key", argument) else {
            return Err(expected("a key", "a string", argument));
        };
        Ok(Some((key, self.required(&format!("the value of {key:?}"))?)))
    }

    /// `[START [FRAMES [CROSSFADE]]]`.
    pub fn range(&mut self) -> Result<LoadOptions> {
        let mut options = LoadOptions::default();
        for key in ["start", "frames", "crossfade"] {
            if let Some(number) = self.optional_number() {
                options.set(key, Value::Number(number))?;
            }
        }
        Ok(options)
    }
}

/// The ids.
impl Request<'_> {
    pub fn resource(&self, id: Id) -> Result<Resource> {
        self.server.registry().get(id).ok_or_else(|| match self.buffers.get(id as usize) {
            Ok(_) => format!("nothing is loaded under id {id}, {BUFFER_HINT}").into(),
            Err(_) => format!("nothing is loaded under id {id}").into(),
        })
    }

    pub fn kernel(&self, id: Id) -> Result<LoadedKernel> {
        let resource = self.resource(id)?;
        resource.kernel().ok_or_else(|| format!("id {id} holds a {}, not a kernel", resource.kind()).into())
    }

    pub fn set(&self, id: Id) -> Result<Shared<SetStore>> {
        let resource = self.resource(id)?;
        resource.set().ok_or_else(|| format!("id {id} holds a {}, not a set", resource.kind()).into())
    }

    /// A command's last step, as a failure must leave the id untouched. Gives the description.
    pub fn store(&mut self, id: Id, resource: Resource) -> Fields {
        let description = describe(&resource);
        self.change = Some(self.server.registry().set(id, Some(resource)));
        description
    }

    /// Transforms a response at the server's rate, and stores it. The facts go into its description, and the notes to the
    /// console. `source` names it there.
    pub fn store_loaded(
        &mut self,
        id: Id,
        loaded: &Loaded,
        max_partition: Option<usize>,
        source: impl Display,
    ) -> Result<Fields> {
        let Loaded { response, findings, .. } = loaded;
        let kernel = LoadedKernel::new(response, findings, self.world.block_frames(), max_partition);
        let kernel = kernel.map_err(|cause| format!("{source}: {cause}"))?;
        self.print_notes(&source, &findings.notes);
        self.check_max_partition(source, max_partition, kernel.kernel.frames(), kernel.kernel.channels());
        Ok(self.store(id, Resource::Kernel(kernel)))
    }

    /// Says so if a response is too large for partitions as small as were asked for.
    pub fn check_max_partition(&self, subject: impl Display, wanted: Option<usize>, frames: usize, channels: usize) {
        let grid = Grid::new(self.world.block_frames());
        let least = Plan::least_limit(grid, frames, channels);
        if wanted.is_some_and(|wanted| least > wanted.max(Plan::least_limit(grid, 1, 1))) {
            let remark = format!("maxPartition is taken as {least}, the least for a response of this size");
            self.print_notes(subject, &[Note::Remark(remark)]);
        }
    }

    /// `subject` names the file or buffer that the notes are about.
    pub fn print_notes(&self, subject: impl Display, notes: &[Note]) {
        Console::in_command(self.buffers).print_notes(subject, notes);
    }

    pub fn release(&mut self, id: Id) {
        self.change = Some(self.server.registry().set(id, None));
    }

    pub fn into_change(self) -> Option<Snapshot> {
        self.change
    }
}

/// Fit for the audio thread.
pub(super) fn as_id(argument: Argument) -> Option<Id> {
    as_whole_number(argument, &(0..=MAX_ID.into())).map(|id| id as Id)
}

pub(super) fn as_value<'a>(key: &str, argument: Argument<'a>) -> Result<Value<'a>> {
    match argument {
        Argument::Number(number) => Ok(Value::Number(number)),
        Argument::Text(text) => str::from_utf8(text).map(Value::Text).map_err(|_| expected(key, "UTF-8", argument)),
        _ => Err(expected(key, "a number or a string", argument)),
    }
}

fn as_whole_number(argument: Argument, range: &RangeInclusive<i64>) -> Option<i64> {
    let Argument::Number(number) = argument else { return None };
    Some(number as i64).filter(|whole| number.fract() == 0.0 && range.contains(whole))
}

fn expected(what: &str, kind: &str, argument: Argument) -> Failure {
    format!("{what} must be {kind}, not {argument}").into()
}

#[cfg(unix)]
fn path_of(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_of(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// As scsynth does for its own commands: the path is taken inside the folder, and cannot climb out of it.
fn confine(path: &Path, folder: &Path) -> PathBuf {
    let parts = path.strip_prefix(folder).unwrap_or(path).components();
    folder.join(PathBuf::from_iter(parts.filter(|part| matches!(part, Component::Normal(_)))))
}
