//! Generates SOFA files, and reads them with an independent reader. Needs Python's h5py and netCDF4.

mod conventions;
mod reference;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub use conventions::{Convention, Spot, conventions};
pub use reference::{FRACTIONAL_LIMIT_DB, Measurement, Reference, read_all};
use serde_json::{Value, json};

/// The library, and for h5py the version of the format, that writes a file.
#[derive(Clone, Copy, Debug)]
pub enum Writer {
    /// netCDF-4, as the SOFA toolboxes use it.
    NetCdf,
    /// h5py, in the oldest form of HDF5.
    H5pyEarliest,
    /// h5py, in the newest form of HDF5.
    H5pyLatest,
}

/// A file to write. `Data.IR` is decaying noise that depends on `seed` and on the shape alone.
#[derive(Clone)]
pub struct SofaFile {
    /// Where it is written.
    pub path: PathBuf,
    /// Its `SOFAConventions`.
    pub convention: &'static str,
    /// The dimensions of `Data.IR`: "MRN", "MREN" (FIRE) or "MRNE" (FIR-E).
    pub axes: &'static str,
    /// The dimensions of `Data.IR`.
    pub shape: Vec<usize>,
    /// Picks the samples.
    pub seed: u64,
    /// The library that writes it.
    pub writer: Writer,
    /// As NumPy spells it: "f8", ">f4", "i2".
    pub sample_type: &'static str,
    /// `None` leaves the choice to the writer, which makes no chunks unless it must.
    pub chunks: Option<Vec<usize>>,
    /// Whether chunks are compressed.
    pub gzip: bool,
    /// Whether their bytes are shuffled first.
    pub shuffle: bool,
    /// Whether they carry a checksum.
    pub checksum: bool,
    /// How many of the first axes can grow.
    pub unlimited_axes: usize,
    /// How much stands before the HDF5 signature.
    pub user_block_bytes: usize,
    /// Measurements past this many are never written.
    pub written: usize,
    /// See [`variable`](Self::variable).
    pub variables: Vec<Value>,
}

impl SofaFile {
    /// Uncompressed doubles, written by netCDF, with all sources ahead.
    pub fn new(path: impl AsRef<Path>, axes: &'static str, shape: &[usize], sample_rate: f64) -> Self {
        let file = Self {
            path: path.as_ref().to_owned(),
            convention: "GeneralFIR",
            axes,
            shape: shape.to_vec(),
            seed: 0,
            writer: Writer::NetCdf,
            sample_type: "f8",
            chunks: None,
            gzip: false,
            shuffle: false,
            checksum: false,
            unlimited_axes: 0,
            user_block_bytes: 0,
            written: shape[0],
            variables: Vec::new(),
        };
        file.numbers("Data.SamplingRate", &[1], &[sample_rate]).spherical("SourcePosition", &[[0.0, 0.0, 1.0]])
    }

    /// Shuffled and deflated, as the SOFA Toolbox saves.
    pub fn compressed(self, chunks: Option<&[usize]>) -> Self {
        let mut file = self;
        (file.gzip, file.shuffle, file.chunks) = (true, true, chunks.map(<[usize]>::to_vec));
        file
    }

    /// Adds or replaces a variable, with its attributes `Type` and `Units` unless they are empty.
    pub fn variable(mut self, name: &str, shape: &[usize], values: &[f64], [kind, units]: [&str; 2]) -> Self {
        self.variables.retain(|variable| variable["name"] != name);
        self.variables.push(json!({"name": name, "shape": shape, "values": values, "Type": kind, "Units": units}));
        self
    }

    /// Adds a variable.
    pub fn numbers(self, name: &str, shape: &[usize], values: &[f64]) -> Self {
        self.variable(name, shape, values, ["", ""])
    }

    /// Rows of azimuth and elevation in degrees, and distance.
    pub fn spherical(self, name: &str, rows: &[[f64; 3]]) -> Self {
        self.variable(name, &[rows.len(), 3], rows.as_flattened(), ["spherical", "degree, degree, metre"])
    }

    /// Adds a variable of points in metres.
    pub fn cartesian(self, name: &str, rows: &[[f64; 3]]) -> Self {
        self.variable(name, &[rows.len(), 3], rows.as_flattened(), ["cartesian", "metre"])
    }

    /// Writes the file.
    pub fn write(&self) {
        write_all([self]);
    }

    fn request(&self) -> Value {
        let data_type = match self.axes {
            "MREN" => "FIRE",
            "MRNE" => "FIR-E",
            _ => "FIR",
        };
        let writer = match self.writer {
            Writer::NetCdf => "netcdf",
            Writer::H5pyEarliest => "earliest",
            Writer::H5pyLatest => "latest",
        };
        json!({
            "path": self.path, "axes": self.axes, "shape": self.shape, "seed": self.seed, "writer": writer,
            "attributes": {"Conventions": "SOFA", "SOFAConventions": self.convention, "DataType": data_type},
            "type": self.sample_type, "chunks": self.chunks, "gzip": self.gzip, "shuffle": self.shuffle,
            "checksum": self.checksum, "unlimited": self.unlimited_axes, "user_block": self.user_block_bytes,
            "written": self.written, "variables": self.variables,
        })
    }
}

/// Starts Python once for all of them.
pub fn write_all<'a>(files: impl IntoIterator<Item = &'a SofaFile>) {
    python(&json!({"write": files.into_iter().map(SofaFile::request).collect::<Vec<_>>()}));
}

fn python(request: &Value) -> Value {
    // The distribution's packages are for its own Python, which need not be first on the path.
    let is_distribution = cfg!(target_os = "linux") && Path::new("/usr/bin/python3").exists();
    let program = if is_distribution { "/usr/bin/python3" } else { "python3" };
    let mut child = Command::new(program)
        .args(["-c", include_str!("sofa.py")])
        .env("OPENBLAS_NUM_THREADS", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("python3 is needed for SOFA files");
    let sent = child.stdin.take().expect("stdin is piped").write_all(request.to_string().as_bytes());
    let output = child.wait_with_output().expect("python3 runs");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(sent.is_ok() && output.status.success(), "python3 with h5py and netCDF4 failed:\n{errors}");
    serde_json::from_slice(&output.stdout).expect("the script answers in JSON")
}
