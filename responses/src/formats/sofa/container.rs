//! The HDF5 file around a SOFA data set: its attributes, small variables and chunk index.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdf5_reader::btree_v1::{BTreeV1Key, collect_btree_v1_leaves_storage};
use hdf5_reader::chunk_index::{self, ChunkEntry};
use hdf5_reader::messages::layout::ChunkIndexing;
use hdf5_reader::{Attribute, Dataset, FileStorage, Hdf5File, OpenOptions};
use hdf5_reader::{extensible_array, fixed_array};

use super::bytes::Element;
use crate::stamp::Stamp;
use crate::{Error, Result, limits, paths};
use vep_samples::refuse;

/// For positions and delays, which are read whole.
const MAX_VARIABLE_BYTES: usize = 256 << 20;
/// No compression comes near this; only a file that was never filled does.
const MAX_EXPANSION: u64 = 10_000;

pub(super) fn damaged(error: hdf5_reader::error::Error) -> Error {
    Error::invalid(format_args!("not a readable SOFA file ({error})"))
}

pub(super) struct Container {
    pub hdf5: Hdf5File,
    pub file: File,
    pub path: PathBuf,
    pub stamp: Stamp,
    names: Vec<String>,
}

/// A small variable, whole.
pub(super) struct Variable {
    pub name: &'static str,
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl Variable {
    /// An axis of length 1, or one that is absent, has the same value at every index.
    pub fn at(&self, index: &[usize]) -> f64 {
        let step = |offset, (&length, &index): (&usize, &usize)| offset * length + index.min(length - 1);
        self.values[self.shape.iter().zip(index).fold(0, step)]
    }

    /// Refuses a shape that [`at`](Self::at) could not stretch to `full`.
    pub fn check_shape(&self, full: &[usize]) -> Result<()> {
        let Self { name, shape, .. } = self;
        let fits = |(&length, &full): (&usize, &usize)| length == 1 || length == full;
        if shape.len() > full.len() || !shape.iter().zip(full).all(fits) {
            refuse!("{name} has the shape {shape:?}, which does not fit {full:?}");
        }
        Ok(())
    }
}

impl Container {
    pub fn open(path: &Path) -> Result<Self> {
        paths::regular_file(path)?;
        let failed = |error| Error::io(path, &error);
        let file = File::open(path).map_err(failed)?;
        let stamp = Stamp::of(&file.metadata().map_err(failed)?);
        let storage = FileStorage::from_file(file.try_clone().map_err(failed)?);
        let options = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(MAX_VARIABLE_BYTES)
            .with_max_read_bytes(MAX_VARIABLE_BYTES);
        let hdf5 = Hdf5File::from_storage_with_options(Arc::new(storage.map_err(damaged)?), options);
        let hdf5 = hdf5.map_err(damaged)?;
        let members = hdf5.root_group().and_then(|root| root.member_names());
        Ok(Self { names: members.map_err(damaged)?.1, hdf5, file, path: path.to_owned(), stamp })
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    /// A global attribute in lower case, or "".
    pub fn attribute(&self, name: &str) -> String {
        text(self.hdf5.root_group().and_then(|root| root.attribute(name)))
    }

    /// The attributes `Type` and `Units` of a variable, in lower case.
    pub fn coordinates_of(&self, name: &str) -> (String, String) {
        let attribute = |key| text(self.hdf5.dataset(name).and_then(|dataset| dataset.attribute(key)));
        (attribute("Type"), attribute("Units"))
    }

    /// Refuses one that claims more than the file could hold.
    pub fn dataset(&self, name: &str) -> Result<Option<(Dataset, Element)>> {
        if !self.has(name) {
            return Ok(None);
        }
        let dataset = self.hdf5.dataset(name).map_err(damaged)?;
        let element = Element::of(name, dataset.dtype())?;
        let (shape, file_bytes) = (dataset.shape(), self.stamp.bytes);
        let bytes = (shape.iter()).fold(element.bytes as u64, |bytes, &n| bytes.saturating_mul(n));
        if bytes / MAX_EXPANSION > file_bytes {
            refuse!("{name} claims the shape {shape:?}, which a file of {file_bytes} bytes cannot hold");
        }
        Ok(Some((dataset, element)))
    }

    /// `None` if it is absent or empty. All its values are finite.
    pub fn variable(&self, name: &'static str) -> Result<Option<Variable>> {
        let Some((dataset, element)) = self.dataset(name)? else {
            return Ok(None);
        };
        if dataset.shape().contains(&0) {
            return Ok(None);
        }
        let length = dataset.raw_byte_len().map_err(damaged)?;
        if length > MAX_VARIABLE_BYTES {
            refuse!("{name} is larger than the limit of {} MiB", MAX_VARIABLE_BYTES >> 20);
        }
        let mut bytes = limits::zeroed(length)?;
        dataset.read_raw_bytes_into(&mut bytes).map_err(damaged)?;
        let mut values = limits::with_capacity(length / element.bytes)?;
        values.extend(bytes.chunks_exact(element.bytes).map(|bytes| element.number(bytes)));
        // netCDF fills what was never written with about 1e37.
        if let Some(bad) = values.iter().find(|value| !(-1e30..1e30).contains(*value)) {
            refuse!("{name} holds {bad:e}, which is no usable value");
        }
        Ok((!values.is_empty()).then(|| Variable {
            name,
            shape: dataset.shape().iter().map(|&length| length as usize).collect(),
            values,
        }))
    }

    /// Where each chunk lies. The library lists chunks only while it decodes them all.
    pub fn chunk_index(
        &self,
        dataset: &Dataset,
        address: u64,
        chunk_shape: &[u32],
        indexing: Option<&ChunkIndexing>,
    ) -> hdf5_reader::error::Result<Vec<ChunkEntry>> {
        let (storage, superblock) = (self.hdf5.storage(), self.hdf5.superblock());
        let (offsets, lengths) = (superblock.offset_size, superblock.length_size);
        let (shape, rank) = (dataset.shape(), dataset.ndim());
        if hdf5_reader::io::Cursor::is_undefined_offset(address, offsets) {
            return Ok(Vec::new());
        }
        // These two indices are laid out for the largest shape that the variable may grow to.
        let largest = dataset.max_dims().unwrap_or(shape);
        match indexing {
            None => {
                let leaves = collect_btree_v1_leaves_storage(
                    storage,
                    address,
                    offsets,
                    lengths,
                    Some(rank as u32),
                    chunk_shape,
                    None,
                )?;
                let entry = |(key, address)| match key {
                    BTreeV1Key::RawData { chunk_size, filter_mask, offsets } => {
                        Some(ChunkEntry { address, size: chunk_size.into(), filter_mask, offsets })
                    }
                    BTreeV1Key::Group { .. } => None,
                };
                Ok(leaves.into_iter().filter_map(entry).collect())
            }
            Some(&ChunkIndexing::SingleChunk { filtered_size, filters }) => {
                Ok(vec![chunk_index::single_chunk_entry(address, filtered_size, filters, rank)])
            }
            Some(ChunkIndexing::BTreeV2) => chunk_index::collect_v2_chunk_entries_storage(
                storage,
                address,
                offsets,
                lengths,
                rank as u32,
                chunk_shape,
                None,
            ),
            Some(ChunkIndexing::Implicit) => chunk_index::collect_implicit_chunk_entries(
                address,
                largest,
                chunk_shape,
                dataset.raw_element_size()?,
                None,
                storage.len(),
            ),
            Some(ChunkIndexing::FixedArray { .. }) => fixed_array::collect_fixed_array_chunk_entries_storage(
                storage,
                address,
                offsets,
                lengths,
                largest,
                chunk_shape,
                None,
            ),
            Some(ChunkIndexing::ExtensibleArray { .. }) => {
                extensible_array::collect_extensible_array_chunk_entries_storage(
                    storage,
                    address,
                    offsets,
                    lengths,
                    shape,
                    dataset.max_dims(),
                    chunk_shape,
                    None,
                )
            }
        }
    }
}

fn text(attribute: hdf5_reader::error::Result<Attribute>) -> String {
    let text = attribute.and_then(|attribute| attribute.read_string());
    text.unwrap_or_default().trim_matches([' ', '\0']).to_lowercase()
}
