//! Finds the pattern of a folder's names, when the user gives none.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use vep_samples::{Result, refuse};
use vep_space::Survey;

use super::pattern::Pattern;
use crate::{Layout, SetKind, SetOptions};

/// The names of well-known collections.
const KNOWN_NAMES: [(Option<Layout>, &str); 7] = [
    (Some(Layout::Kemar), "H{elevation}e{azimuth}a"),
    (Some(Layout::Kemar), "{ear}{elevation}e{azimuth}a"),
    (Some(Layout::Listen), "*_T{azimuth}_P{elevation}"),
    (None, "*azi_{azimuth}_ele_{elevation}"),
    (None, "*az{azimuth}_el{elevation}"),
    (None, "*azimuth{azimuth}_elevation{elevation}"),
    (None, "*yaw{yaw}_pitch{pitch}"),
];

/// The words before a number that say which angle it is.
const LABELS: [(&str, &[&str]); 4] = [
    ("{azimuth}", &["a", "az", "azi", "azim", "azimuth"]),
    ("{elevation}", &["e", "el", "ele", "elev", "elevation"]),
    ("{yaw}", &["yaw"]),
    ("{pitch}", &["pitch"]),
];
const EARS: [&str; 4] = ["l", "r", "left", "right"];
const SEPARATORS: [char; 6] = ['_', '-', ' ', '=', '(', '['];
/// Patterns are made from this many names, spread over the folder, in case some are strays.
const EXAMPLES: usize = 4;

/// The layout of these sound files, if it has a name, and the pattern that reads them.
pub(super) fn recognise(
    names: &[PathBuf],
    options: &SetOptions,
    survey: &mut Survey,
) -> Result<(Option<Layout>, Pattern)> {
    let wanted = options.layout;
    for (layout, text) in KNOWN_NAMES.into_iter().filter(|&(layout, _)| wanted.is_none_or(|_| layout == wanted)) {
        let pattern = Pattern::new(text)?;
        // Names count as known if most of them are, which leaves room for a stray file.
        let share = share_matching(&pattern, names);
        if layout.is_none() && share > 0.5 && dashes_separate(names) {
            break;
        }
        if share > 0.5 || (wanted.is_some() && share > 0.0) {
            return Ok((layout, pattern));
        }
    }
    match wanted {
        Some(Layout::Kemar) => refuse!("no file has a name of MIT KEMAR's, such as H0e090a.wav"),
        Some(Layout::Listen) => refuse!("no file has a name of IRCAM Listen's, such as IRC_1002_C_R0195_T090_P000.wav"),
        None if options.kind != Some(SetKind::Indexed) && names.len() > 1 => {
            if let Some(pattern) = infer(names, survey) {
                return Ok((None, pattern));
            }
        }
        _ => {}
    }
    Ok((None, Pattern::new("*")?))
}

/// The radius in a name such as `IRC_1002_C_R0195_T090_P000.wav`.
pub(super) fn listen_distance_metres(name: &Path) -> Option<f64> {
    let centimetres: u32 = name.file_name()?.to_str()?.rsplit('_').nth(2)?.strip_prefix('R')?.parse().ok()?;
    (centimetres > 0).then(|| f64::from(centimetres) / 100.0)
}

fn share_matching(pattern: &Pattern, names: &[PathBuf]) -> f64 {
    let sample = names.iter().step_by((names.len() / 512) | 1);
    sample.clone().filter(|name| pattern.fields(name).is_some()).count() as f64 / sample.count().max(1) as f64
}

/// The pattern that gives most files a direction of their own. Failing that, the survey offers the likeliest.
fn infer(names: &[PathBuf], survey: &mut Survey) -> Option<Pattern> {
    let examples: Vec<String> = names.iter().step_by(names.len().div_ceil(EXAMPLES)).map(|name| stem(name)).collect();
    let dashes_separate = dashes_separate(names);
    let texts = examples.iter().flat_map(|example| labelled_patterns(example, dashes_separate));
    // The first of those that read the most files.
    let best = texts.filter_map(|text| Some((files_placed(&text, names)?, text))).min_by_key(|(files, _)| !files);
    match best {
        Some((files, text)) if 2 * files > names.len() => {
            survey.remark(format_args!(
                "the names are read by the pattern {text:?}; `pattern` or `layout indexed` reads them otherwise"
            ));
            return Pattern::new(&text).ok();
        }
        Some((files, text)) => survey.remark(format_args!(
            "the set is indexed; the pattern {text:?} would read {files} of its {} files by direction",
            names.len()
        )),
        None => {
            if let Some(example) = examples.iter().find(|example| !labelled(example).is_empty()) {
                survey.remark(format_args!(
                    "the set is indexed, though names such as {example:?} hold angles; give a `pattern` that fits one file \
                     for each direction, such as \"hall/az{{azimuth}}el{{elevation}}\""
                ));
            } else if let Some(text) = examples.iter().find_map(|example| unlabelled_pattern(example, names)) {
                survey.remark(format_args!(
                    "the set is indexed; if the numbers in its names are angles, give the pattern {text:?}, or the same with {{yaw}}"
                ));
            }
        }
    }
    None
}

/// How many files a pattern reads, if it finds several directions and gives each file a place of its own.
fn files_placed(text: &str, names: &[PathBuf]) -> Option<usize> {
    let pattern = Pattern::new(text).ok()?;
    let (mut places, mut ears) = (HashSet::new(), HashSet::new());
    for fields in names.iter().filter_map(|name| pattern.fields(name)) {
        let place = fields.place().map(|number| (number + 0.0).to_bits());
        places.insert(place);
        if fields.azimuth.abs() > 360.0 || fields.elevation.abs() > 360.0 || !ears.insert((place, fields.ear)) {
            return None;
        }
    }
    let files_each = if pattern.has_ears() { 2 } else { 1 };
    (places.len() > 1 && ears.len() == files_each * places.len()).then_some(ears.len())
}

/// With `/` between folders, and without the extension.
fn stem(name: &Path) -> String {
    let name = name.with_extension("");
    name.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

/// In `az-000-el-030` the dashes are no minus signs: nobody writes a minus before every angle, 0 included.
fn dashes_separate(names: &[PathBuf]) -> bool {
    let mut has_zero = false;
    let all_have_dashes = names.iter().map(|name| stem(name)).all(|stem| {
        labelled(&stem).iter().all(|(number, _)| {
            has_zero |= stem[number.clone()].bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.' | b','));
            stem[number.clone()].starts_with('-')
        })
    });
    all_have_dashes && has_zero
}

/// Where the numbers in a name are, each with its sign and fraction.
fn numbers(stem: &str) -> Vec<Range<usize>> {
    let bytes = stem.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let digits_end = |from: usize| (from..).find(|&at| !is_digit(at)).unwrap_or(from);
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(first) = (at..bytes.len()).find(|&at| is_digit(at)) {
        at = digits_end(first);
        if matches!(bytes.get(at), Some(b'.' | b',')) && is_digit(at + 1) {
            at = digits_end(at + 1);
        }
        found.push(first - usize::from(stem[..first].ends_with(['-', '+']))..at);
    }
    found
}

/// The numbers that a word names as an angle, each with its placeholder. The last of each kind counts.
fn labelled(stem: &str) -> Vec<(Range<usize>, &'static str)> {
    let mut found: Vec<(Range<usize>, &str, bool)> = Vec::new();
    for number in numbers(stem) {
        let before = stem[..number.start].trim_end_matches(SEPARATORS);
        let word = &before[before.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len()..];
        // As in "hrirAz30" and "30degEl10".
        let capital =
            word.rfind(|c: char| c.is_ascii_uppercase()).filter(|&at| word[..at].ends_with(char::is_lowercase));
        let word = word[capital.unwrap_or(0)..].to_ascii_lowercase();
        if let Some(&(placeholder, _)) = LABELS.iter().find(|(_, words)| words.contains(&word.as_str())) {
            found.retain(|&(_, earlier, _)| earlier != placeholder);
            found.push((number, placeholder, word.len() == 1));
        }
    }
    // One letter alone is more likely a seat or a microphone, and a pitch alone is a musical one.
    if matches!(found[..], [(_, _, true) | (_, "{elevation}" | "{pitch}", _)]) {
        found.clear();
    }
    found.into_iter().map(|(number, placeholder, _)| (number, placeholder)).collect()
}

/// Patterns that read the labelled angles of this name, the strictest first.
fn labelled_patterns(stem: &str, dashes_separate: bool) -> Vec<String> {
    let mut angles = labelled(stem);
    angles
        .iter_mut()
        .for_each(|(number, _)| number.start += usize::from(dashes_separate && stem[number.start..].starts_with('-')));
    let Some(first) = angles.first().map(|(number, _)| number.start) else { return Vec::new() };
    // Folders belong in the pattern only if they hold an angle.
    let start = stem[..first].rfind('/').map_or(0, |slash| slash + 1);
    let mut ear = None;
    let mut at = 0;
    for word in stem.split(|c: char| !c.is_ascii_alphabetic()) {
        let word_start = at + stem[at..].find(word).unwrap_or(0);
        at = word_start + word.len();
        if EARS.iter().any(|ear| ear.eq_ignore_ascii_case(word))
            && !stem[at..].starts_with(|c: char| c.is_ascii_digit())
        {
            ear = Some((word_start..at, "{ear}"));
        }
    }
    // Running numbers, distances and the like.
    let is_other =
        |number: &Range<usize>| number.start >= start && !angles.iter().any(|(own, _)| own.end == number.end);
    let others: Vec<_> = numbers(stem).into_iter().filter(is_other).map(|number| (number, "*")).collect();
    let mut patterns = Vec::new();
    for wildcards in [&[][..], &others] {
        for ear in [None, ear.clone()] {
            let start = ear.as_ref().filter(|(word, _)| word.start < start).map_or(start, |_| 0);
            let mut parts = [&angles, wildcards, ear.as_slice()].concat();
            parts.sort_by_key(|(range, _)| range.start);
            patterns.push(replaced(stem, start, &parts));
        }
    }
    patterns.dedup();
    patterns
}

/// The name from `start` on, with placeholders for these parts, which are in order.
fn replaced(stem: &str, mut start: usize, parts: &[(Range<usize>, &str)]) -> String {
    let mut text = String::new();
    for (range, placeholder) in parts {
        text += &stem[start..range.start];
        text += placeholder;
        start = range.end;
    }
    text + &stem[start..]
}

/// A pattern for a number that steps through a quarter of a circle or more, as a running number does not.
fn unlabelled_pattern(stem: &str, names: &[PathBuf]) -> Option<String> {
    let start = stem.rfind('/').map_or(0, |slash| slash + 1);
    let in_file_name = numbers(stem).into_iter().filter(|number| number.start >= start);
    in_file_name.rev().map(|number| replaced(stem, start, &[(number, "{azimuth}")])).find(|text| {
        let Ok(pattern) = Pattern::new(text) else { return false };
        let mut angles: Vec<f64> = names.iter().filter_map(|name| Some(pattern.fields(name)?.azimuth)).collect();
        angles.sort_unstable_by(f64::total_cmp);
        angles.dedup();
        let [low, _, _, .., high] = angles[..] else { return false };
        let is_running = angles.len() < 360 && high - low < 1.5 * angles.len() as f64 && low * high >= 0.0;
        !is_running && high - low >= 90.0 && low >= -360.0 && high <= 360.0
    })
}
