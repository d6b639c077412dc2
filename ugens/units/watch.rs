//! Follows a unit's id input, and what is loaded under it.

use super::Fault;
use super::host::Host;
use crate::registry::{Id, MAX_ID, Registered};
use crate::resource::Resource;
use std::sync::atomic::Ordering::Relaxed;

/// What a unit should play from now on.
pub(super) enum Change<T> {
    Play(Id, T),
    Silence,
}

/// While its id holds nothing that it can use, a unit stays with what it has, unless that is freed.
pub(super) struct Watch<T> {
    kind: &'static str,
    pick: fn(&Resource) -> Option<T>,
    /// The input's bits and the registry's version at the last look.
    seen: Option<(u32, u64)>,
    /// The id in use, and its entry's version.
    playing: Option<(Id, u64)>,
    /// Held back while commands are under way, as one of them may load the id.
    unreported: Option<Fault>,
}

impl<T> Watch<T> {
    /// `pick` accepts the resources of one `kind`.
    pub fn new(kind: &'static str, pick: fn(&Resource) -> Option<T>) -> Self {
        Self { kind, pick, seen: None, playing: None, unreported: None }
    }

    /// Call it once in each block. It looks the id up only if that or the registry has changed.
    #[inline]
    pub fn poll(&mut self, host: &mut Host, input: f32) -> Option<Change<T>> {
        let now = (input.to_bits(), host.server.published.version());
        let before = self.seen.replace(now);
        let is_new_input = before.is_none_or(|before| before.0 != now.0);
        let change = if before == Some(now) { None } else { self.look(host, input, is_new_input) };
        if let Some(fault) = self.unreported
            && host.server.published.pending_commands.load(Relaxed) == 0
        {
            host.report_id(fault);
            self.unreported = None;
        }
        change
    }

    pub fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    /// Whether a command that is under way may yet bring what the input names.
    pub fn is_waiting(&self) -> bool {
        self.unreported.is_some()
    }

    fn look(&mut self, host: &Host, input: f32, is_new_input: bool) -> Option<Change<T>> {
        if input < 0.0 {
            self.unreported = None;
            return self.follow(None);
        }
        let find = |id: Id| {
            let pick = |Registered { resource, version }: &Registered| {
                Ok((id, *version, (self.pick)(resource).ok_or(Some(resource.kind()))?))
            };
            host.server.published.look_up(id, pick).unwrap_or(Err(None))
        };
        let found = if input <= MAX_ID as f32 { find(input as Id) } else { Err(None) };
        // Freeing what a unit plays is no fault. NaN would never equal a fault that was reported.
        let (wanted, id) = (self.kind, if input.is_nan() { f32::INFINITY } else { input.trunc() });
        self.unreported = match found {
            Ok(_) => None,
            Err(Some(found)) => Some(Fault::WrongKind { wanted, found, id }),
            Err(None) if is_new_input => Some(Fault::UnknownId { wanted, id }),
            Err(None) => self.unreported,
        };
        let found = found.ok().or_else(|| find(self.playing?.0).ok());
        self.follow(found)
    }

    fn follow(&mut self, found: Option<(Id, u64, T)>) -> Option<Change<T>> {
        let playing = found.as_ref().map(|&(id, version, _)| (id, version));
        let has_changed = std::mem::replace(&mut self.playing, playing) != playing;
        has_changed.then(|| found.map_or(Change::Silence, |(id, _, resource)| Change::Play(id, resource)))
    }
}
