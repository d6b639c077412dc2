//! The server plugin: its commands, its UGens, and the ids that connect them. docs/commands.md is its interface.

mod commands;
mod console;
mod registry;
mod resource;
mod server;
mod units;

use console::Console;
use sc_bindings::{Definitions, Plugin};
use server::{Control, Server};
use std::sync::{Mutex, PoisonError};
use vep_engine::Housekeeper;

static HOUSEKEEPER: Mutex<Option<Housekeeper>> = Mutex::new(None);

struct Vep;

impl Plugin for Vep {
    fn load(definitions: &mut Definitions) {
        let console = Console::outside_audio();
        std::panic::set_hook(Box::new(move |panic| console.print(format_args!("internal error: {panic}"))));
        vep_memory::load_code();
        vep_engine::prepare();
        Server::renew_all(console);
        let chore = move || {
            Control::all(console).for_each(Control::start_workers);
            commands::print_reports(console);
        };
        match Housekeeper::start(chore) {
            Ok(housekeeper) => set_housekeeper(Some(housekeeper)),
            Err(error) => return console.print(format_args!("the plugin cannot start its thread: {error}")),
        }
        definitions.command::<commands::Outcome>();
        units::define(definitions);
    }

    fn unload() {
        Control::all(Console::outside_audio()).for_each(Control::stop);
        set_housekeeper(None);
    }
}

fn set_housekeeper(housekeeper: Option<Housekeeper>) {
    *HOUSEKEEPER.lock().unwrap_or_else(PoisonError::into_inner) = housekeeper;
}

sc_bindings::export_plugin!(Vep);
