//! A piece of the size of the Virtual Electronic Poem, played live by the class VEP.

use crate::report::{Report, count, figure};
use anyhow::{Context, Result};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::time::Duration;
use vep_harness::{Sclang, decaying_noise, noise, write_wav};

const GROUPS: usize = 204;
const TRACKS: usize = 3;
const YAWS: usize = 360;
const PITCHES: usize = 27;
const BUDGET_MIB: f64 = 256.0;
/// How long a track stays with each group.
const STAY_SECONDS: f64 = 0.9;
const RATE: u32 = 48_000;
/// 0.13 s.
const HEAD_FRAMES: usize = 6240;
const DISTINCT_RESPONSES: usize = 31;

pub fn run(report: &mut Report) -> Result<()> {
    let sclang = Sclang::new().live().timeout(Duration::from_secs(600));
    let seconds = (GROUPS / TRACKS) as f64 * STAY_SECONDS;
    write_groups(sclang.folder())?;
    let tapes: Vec<_> = (0..TRACKS as u64).map(|seed| noise(seed, (seconds * f64::from(RATE)) as usize)).collect();
    sclang.wav("tapes.wav", &tapes);
    sclang.wav("tail.wav", &[1, 2].map(|seed| decaying_noise(seed, 83_040)));
    let mut score = String::from("onset,group,track\n");
    for group in 0..GROUPS {
        writeln!(score, "{},{group},{}", group as f64 * STAY_SECONDS / TRACKS as f64, group % TRACKS + 1)?;
    }
    fs::write(sclang.folder().join("score.csv"), score)?;
    let config = format!(
        r#"VEP.sampleFiles = "tapes.wav"; VEP.scoreFile = "score.csv"; VEP.soundFileDir = "groups";
        VEP.soundFilePrefix = "brir_"; VEP.headResponseFrames = {HEAD_FRAMES}; VEP.tailSoundFile = "tail.wav";
        VEP.memory = {BUDGET_MIB};"#
    );
    fs::write(sclang.folder().join("piece.scd"), config)?;

    let console = sclang.try_run(include_str!("installation.scd")).map_err(|console| anyhow::anyhow!("{console}"))?;
    let posted = |name: &str| -> Result<f64> {
        let value = console.lines().find_map(|line| line.strip_prefix(&format!("figure {name} "))?.parse().ok());
        value.with_context(|| format!("the script gave no {name}:\n{console}"))
    };
    report.text(format!(
        "{TRACKS} tracks visit {GROUPS} groups of {} orientations in {seconds:.0} s, with heads of 0.13 s and a tail of \
         1.6 s, under a 60 Hz tracker that turns at up to 400° a second. The groups are links to one folder, so the \
         disk is warm.",
        count(YAWS * PITCHES)
    ));
    let (cache, growth) = (posted("cacheMebibytes")?, posted("growthMebibytes")?);
    let (late, cold) = (posted("lateCues")?, posted("coldStarts")?);
    let row = [posted("loadSeconds")?, posted("sets")?, cache, growth, late, cold, posted("missedBlocks")?].map(figure);
    let header = [
        "Load and check, s",
        "Most sets open",
        "Caches, MiB",
        "Growth, MiB",
        "Late cues",
        "Cold starts",
        "Missed blocks",
    ];
    report.table(&header, [row]);
    report.at_least("Groups that the installation played", posted("groups")?, GROUPS as f64);
    report.at_most("The installation's caches in MiB", cache, BUDGET_MIB);
    report.at_most("Growth of the server in MiB, installation", growth, BUDGET_MIB);
    report.at_most("Cues that came late", late, 0.0);
    report.at_most("Cues that started without their response", cold, 0.0);
    Ok(())
}

fn write_groups(home: &Path) -> Result<()> {
    #[cfg(unix)]
    use std::os::unix::fs::symlink;
    #[cfg(windows)]
    use std::os::windows::fs::symlink_dir as symlink;

    let (set, groups) = (home.join("set"), home.join("groups"));
    [&set, &groups].into_iter().try_for_each(fs::create_dir)?;
    let response = |number: usize| {
        let ears = [0, 1].map(|ear| decaying_noise((2 * number + ear) as u64, HEAD_FRAMES));
        write_wav(home.join(format!("response{number}.wav")), RATE, &ears)
    };
    let responses: Vec<_> = (0..DISTINCT_RESPONSES).map(response).collect();
    for (number, file) in (0..YAWS * PITCHES).zip(responses.iter().cycle()) {
        fs::hard_link(file, set.join(format!("brir_{}_{}.wav", number % YAWS, (number / YAWS) as i32 * 5 - 65)))?;
    }
    Ok((0..GROUPS).try_for_each(|group| symlink(&set, groups.join(group.to_string())))?)
}
