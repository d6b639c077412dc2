//! `cargo xtask pictures`.

use crate::packages;
use anyhow::{Context, Result, anyhow, ensure};
use std::fs;
use std::time::Duration;
use vep_harness::{Sclang, Server, files_under, plugin};

/// Letters smoothed in grey. Coloured edges suit only one kind of screen, and make the files larger.
const FONT_SETTINGS: &str =
    r#"<fontconfig><match target="font"><edit name="rgba"><const>none</const></edit></match></fontconfig>"#;

pub fn run() -> Result<()> {
    packages::ensure(&[packages::BUILD, packages::PLAY, packages::KEMAR, packages::PICTURES])?;

    let sclang = Sclang::new().server(Server::Scsynth).live().display().timeout(Duration::from_secs(600));
    let (made, fonts) = (sclang.folder().join("pictures"), sclang.folder().join(".config/fontconfig"));
    [&made, &fonts].into_iter().try_for_each(fs::create_dir_all)?;
    fs::write(fonts.join("fonts.conf"), FONT_SETTINGS)?;
    let sclang = sclang.set("pictures", &made).before_boot(include_str!("angles.scd"));
    let console = sclang.try_run(include_str!("windows.scd")).map_err(|console| anyhow!("{console}"))?;
    ensure!(console.complaints().is_empty(), "{console}");

    let pictures = files_under(&made);
    let bytes = pictures.iter().map(|path| Ok(fs::metadata(path)?.len())).sum::<Result<u64>>()?;
    let folder = plugin::project_folder().join("HelpSource/Pictures");
    for picture in &pictures {
        let place = folder.join(picture.strip_prefix(&made)?);
        plugin::replace(picture, &place).with_context(|| format!("cannot write {}", place.display()))?;
    }
    println!("Made {} pictures of {} kB in all: {}", pictures.len(), bytes / 1000, folder.display());
    Ok(())
}
