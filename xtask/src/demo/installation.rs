//! The second half of the demonstration: a scored piece in a simulated room, for a listener who turns their head.

use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::time::Duration;
use vep_harness::{Sclang, Server, files_under, peak, plugin, read_wav, write_wav};

const SCRIPT: &str = r#"
    var isDone = false, fail = { |cause| Error(cause).throw };
    VEPDemo.write("piece", { |path|
        VEP(path).render("rendered.wav", "piece/head.tsv", { isDone = true }, fail)
    }, fail, ~head);
    while { isDone.not } { 0.05.wait }
"#;

pub fn run(head: Option<&Path>) -> Result<()> {
    let mut sclang = Sclang::new().server(Server::Scsynth).timeout(Duration::from_secs(3600));
    if let Some(head) = head {
        sclang = sclang.set("head", head.canonicalize().with_context(|| format!("cannot open {}", head.display()))?);
    }
    super::render(&sclang, SCRIPT)?;

    let (made, folder) = (sclang.folder().join("piece"), plugin::target_folder().join("demo/installation"));
    for file in files_under(&made) {
        plugin::replace(&file, &folder.join(file.strip_prefix(&made)?))?;
    }
    // The third channel, for a subwoofer, would make players take the file for surround sound.
    let rendered = sclang.folder().join("rendered.wav");
    let (mut ears, sample_rate) = read_wav(&rendered);
    ears.truncate(2);
    let loudest = ears.iter().map(|ear| peak(ear)).fold(0.0, f32::max);
    ensure!(loudest > 0.0, "the installation is silent");
    ears.iter_mut().flatten().for_each(|sample| *sample *= super::PEAK / loudest);
    let output = folder.with_extension("wav");
    plugin::replace(&write_wav(rendered, sample_rate, &ears), &output)?;
    println!("Rendered an installation for headphones: {}", output.display());
    println!("Its files, which the class VEP plays live: {}", folder.join("piece.scd").display());
    Ok(())
}
