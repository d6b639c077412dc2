//! The real programs still offer all that docs/interface.txt records.

mod record;

use crate::home::{XTASK, output};
use record::Record;
use std::fs;
use std::path::Path;
use std::process::Command;
use vep_harness::{LiveServer, Options, OscMessage, Sclang, decaying_noise, msg, plugin, vep};

const HEADING: &str = "\
# VEP's public interface, as the real programs report it. Later versions keep all of it.
# testing.md explains the record. To add what is new: VEP_RECORD=1 cargo xtask test interface
";

#[test]
fn nothing_recorded_is_removed_or_reordered() {
    let mut present = classes();
    add_commands(&mut present);
    add_flags(&mut present, "vep", &plugin::command().unwrap(), &[]);
    add_flags(&mut present, "cargo xtask", XTASK.as_ref(), &[]);

    let path = plugin::project_folder().join("docs/interface.txt");
    let text = fs::read_to_string(&path).unwrap();
    let breaks: Vec<_> = text.lines().flat_map(|line| Record::parse(line).breaks(&present)).collect();
    assert!(breaks.is_empty(), "this would break users' code:\n{}", breaks.join("\n"));
    if std::env::var_os("VEP_RECORD").is_some() {
        // No line is ever changed. A subject that has grown gets another below it.
        let present = present.to_string();
        let mut lines: Vec<_> = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
        lines.extend(present.lines().filter(|new| !text.lines().any(|old| old == *new)));
        lines.sort_by_key(|line| line.split(':').next());
        fs::write(&path, format!("{HEADING}\n{}\n", lines.join("\n"))).unwrap();
    }

    // The record guards each kind of thing: a change to the real one would be found.
    let recorded = Record::parse(&fs::read_to_string(path).unwrap());
    for (old, new) in [
        ("server, path, startFrame", "path, server, startFrame"),
        ("kernel, fadeTime, ringOut", "kernel, ringOut, fadeTime"),
        ("read, fromBuffer,", "read,"),
        (", peakGain", ""),
        ("--wet", "--damp"),
        ("--seed", "--start"),
    ] {
        assert!(!recorded.breaks(&Record::parse(&present.to_string().replace(old, new))).is_empty(), "{old}");
    }
}

fn classes() -> Record {
    let sclang = Sclang::new().without_plugin();
    sclang.run(include_str!("classes.scd")).assert_clean();
    Record::parse(&fs::read_to_string(sclang.folder().join("classes.txt")).unwrap())
}

fn add_commands(record: &mut Record) {
    let mut server = LiveServer::boot(Options::default());
    server.wav("hall.wav", &[decaying_noise(1, 500)]);
    server.wav("room.wav", &[decaying_noise(1, 48_000), decaying_noise(2, 48_000)]);
    server.wav("hesuvi.wav", &[[1.0]; 14]);
    server.wav("ssr.wav", &vec![[1.0]; 720]);
    server.ask(msg!("/b_allocRead", 7, "hall.wav"));
    server.ask(msg!("/b_alloc", 8, 50, 2));
    server.ask(msg!("/b_alloc", 9, 28_800));
    server.ask(vep!("read", 11, "hall.wav"));
    let mut ask = |command: OscMessage| server.ask(command).remove(0).args.remove(0).string().unwrap();

    // A refusal ends with the words that would have done.
    for (subject, command, lead) in [
        ("commands", vep!("?"), "the commands are "),
        ("keys of read", vep!("read", 1, "hall.wav", "?", 0), "the keys are "),
        ("keys of fromBuffer", vep!("fromBuffer", 1, 7, "?", 0), "the keys are "),
        ("keys of generate", vep!("generate", 1, 1, "?", 0), "the keys are "),
        ("keys of readSet", vep!("readSet", 1, "ssr.wav", "?", 0), "the keys are "),
        ("keys of sweep", vep!("sweep", -1, "?", 0), "the keys are "),
        ("keys of deconvolve", vep!("deconvolve", 1, 7, 7, "?", 0), "the keys are "),
        ("keys of invert", vep!("invert", 1, 11, "?", 0), "the keys are "),
        ("kinds of sweep", vep!("sweep", -1, "kind", "?"), "one of "),
        ("layouts of read", vep!("read", 1, "hall.wav", "layout", "?"), "one of "),
        ("layouts of readSet", vep!("readSet", 1, "ssr.wav", "layout", "?"), "one of "),
        ("kinds of readSet", vep!("readSet", 1, "ssr.wav", "kind", "?"), "one of "),
    ] {
        let reply = ask(command);
        let (_, words) = reply.split_once(lead).unwrap_or_else(|| panic!("{reply}"));
        record.add(subject, words.split(", ").filter(|word| !word.starts_with("not ")));
    }

    // What each reply must hold shows that the arguments kept their places.
    for (form, command, sign) in [
        ("read ID PATH START FRAMES CROSSFADE", vep!("read", 1, "hall.wav", 10, 100, 20), " frames=100 "),
        ("read ID PATH with routing", vep!("read", 2, "hesuvi.wav", "layout", "hesuvi"), ""),
        ("read ID PATH file PATH", vep!("read", 2, "hall.wav", "file", "hall.wav"), " channels=2 "),
        ("fromBuffer ID BUFNUM START FRAMES CROSSFADE", vep!("fromBuffer", 2, 7, 10, 100, 20), " frames=100 "),
        ("generate ID SECONDS", vep!("generate", 10, 0.5, "stereo", 1), " channels=2 "),
        ("toBuffer ID BUFNUM START FRAMES", vep!("toBuffer", 1, 7, 10, 30), " frames=30"),
        ("readSet ID PATH", vep!("readSet", 3, "ssr.wav"), " size=360 "),
        ("makeSet ID KERNEL_ID INDEX", vep!("makeSet", 4, 1, 5, 2, 9), " maxIndex=9 "),
        ("prepareSet ID AZIMUTH ELEVATION YAW PITCH ROLL", vep!("prepareSet", 3, 1, 2, 3, 4, 5), ""),
        ("decoder ID SET_ID ORDER", vep!("decoder", 13, 3, 2), " channels=18 "),
        ("positions ID BUFNUM", vep!("positions", 3, 8), " frames=50"),
        ("names ID START", vep!("names", 3, 0), ""),
        ("spectrum ID BUFNUM", vep!("spectrum", 1, 7), " frames="),
        ("write ID PATH", vep!("write", 1, "copy.wav"), " frames=100"),
        ("list PATH START", vep!("list", ".", 0), " file0=./copy.wav "),
        ("sweep BUFNUM", vep!("sweep", 9, "duration", 0.5, "gap", 0.1), " frames=28800"),
        ("deconvolve ID RECORDING SWEEP", vep!("deconvolve", 5, 9, 9), " repeats=1 "),
        ("read ID PATH", vep!("read", 6, "room.wav"), ""),
        ("invert ID KERNEL_ID KERNEL_ID", vep!("invert", 12, 1, 11), " takes=2 "),
        ("analyze ID CHANNEL", vep!("analyze", 6, 1), " channel=1 "),
        ("decayCurve ID BUFNUM CHANNEL OCTAVE", vep!("decayCurve", 6, 8, 1, 1000), " frames=50"),
        ("query ID of a kernel", vep!("query", 1), ""),
        ("query ID of a set", vep!("query", 3), ""),
        ("free ID", vep!("free", 1), ""),
        ("threads N", vep!("threads", 2), " threads=2"),
        ("stats", vep!("stats"), ""),
        ("version", vep!("version"), ""),
    ] {
        let reply = ask(command);
        assert!(reply.contains(sign), "{form}: {reply}");
        record.add(format!("reply to {form}"), reply.split(' ').map(|word| word.split('=').next().unwrap()));
    }
    record.add("reply to a failure", ask(vep!("free", 1)).split(' ').take(4));
    server.quit();
}

/// Reads the help that clap prints, of a program and of each of its subcommands.
fn add_flags(record: &mut Record, name: &str, program: &Path, subcommands: &[&str]) {
    // `cargo xtask bench --help` would build the benchmark.
    let help = output(Command::new(program).arg("help").args(subcommands));
    let title = [&[name], subcommands].concat().join(" ");
    let is_entry = |line: &&str| line.starts_with("  ") && !line.starts_with("       ");
    let entries = help.lines().filter(is_entry).filter_map(|line| line.trim().split("  ").next());
    let (flags, rest): (Vec<_>, Vec<_>) = entries.partition(|entry| entry.starts_with('-'));
    record.add(
        format!("flags of {title}"),
        flags.iter().flat_map(|flag| flag.split([',', ' ', '['])).filter(|word| word.starts_with('-')),
    );
    let arguments: Vec<_> = rest.into_iter().filter(|entry| entry.starts_with(['<', '['])).collect();
    if !arguments.is_empty() {
        record.add(format!("arguments of {title}"), arguments);
    }
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    for subcommand in listed.filter(is_entry).filter_map(|line| line.split_whitespace().next()) {
        if subcommand != "help" {
            add_flags(record, name, program, &[subcommands, &[subcommand]].concat());
        }
    }
}
