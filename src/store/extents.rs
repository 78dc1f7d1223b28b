//! Where in a file each variable's numbers lie.
//!
//! With these addresses a job writes and reads back through a descriptor of its own, and never
//! touches the metadata. `rust-hdf5` does not give them, so they are taken from the object headers
//! (HDF5 File Format Specification, version 3.0, Sec. IV.A).

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use rust_hdf5::format::dense_link::read_dense_links;
use rust_hdf5::format::messages::data_layout::DataLayoutMessage;
use rust_hdf5::format::messages::link::{LinkMessage, LinkTarget};
use rust_hdf5::format::messages::link_info::LinkInfoMessage;
use rust_hdf5::format::messages::{
    MSG_DATA_LAYOUT, MSG_LINK, MSG_LINK_INFO, MSG_OBJ_HEADER_CONTINUATION,
};
use rust_hdf5::format::object_header::ObjectHeader;
use rust_hdf5::format::superblock::SuperblockV2V3;
use rust_hdf5::format::{BlockReader, FormatContext, FormatError, FormatResult};
use serde::{Deserialize, Serialize};

use super::{FileLayout, NumberKind, records};

/// The offset and the shape of one contiguous variable.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Extent {
    pub offset: u64,
    pub kind: NumberKind,
    pub shape: Vec<usize>,
}

/// The extents of all variables, by their paths.
pub type Extents = BTreeMap<String, Extent>;

impl Extent {
    /// The byte ranges of the file that hold a region, in the order of its values.
    pub fn runs(&self, region: &[Range<usize>]) -> impl Iterator<Item = Range<u64>> {
        // A run covers the last dimension that is not whole, and all that follow it.
        let is_cut = |axis: &usize| region[*axis].len() < self.shape[*axis];
        let outer = (0..region.len()).rfind(is_cut).unwrap_or(0);
        let count: usize = region[..outer].iter().map(Range::len).product();
        let length: usize = region[outer..].iter().map(Range::len).product();
        (0..count).map(move |mut number| {
            let mut first = 0;
            let mut stride = 1;
            for (axis, range) in region.iter().enumerate().rev() {
                first += range.start * stride;
                if axis < outer {
                    first += number % range.len() * stride;
                    number /= range.len();
                }
                stride *= self.shape[axis];
            }
            let start = self.offset + (first * self.kind.size()) as u64;
            start..start + (length * self.kind.size()) as u64
        })
    }

    /// The byte range of the file that holds these numbers, counted with the last dimension
    /// fastest.
    pub fn bytes(&self, numbers: Range<usize>) -> Range<u64> {
        let place = |number: usize| self.offset + (number * self.kind.size()) as u64;
        place(numbers.start)..place(numbers.end)
    }

    /// The numbers from the first of a region to its last.
    #[cfg(feature = "mpi")]
    pub fn span(&self, region: &[Range<usize>]) -> Range<usize> {
        let number = |index: fn(&Range<usize>) -> usize| {
            region
                .iter()
                .zip(&self.shape)
                .fold(0, |outer, (range, size)| outer * size + index(range))
        };
        number(|range| range.start)..number(|range| range.end - 1) + 1
    }

    pub fn whole(&self) -> Vec<Range<usize>> {
        self.shape.iter().map(|&size| 0..size).collect()
    }
}

/// The byte ranges of a file of this length that hold none of its numbers.
pub fn metadata(length: u64, extents: &Extents) -> Vec<Range<u64>> {
    let mut numbers: Vec<Range<u64>> = extents
        .values()
        .flat_map(|extent| extent.runs(&extent.whole()).collect::<Vec<_>>())
        .collect();
    numbers.sort_by_key(|run| run.start);
    let mut gaps = Vec::new();
    let mut start = 0;
    for run in numbers.into_iter().chain(std::iter::once(length..length)) {
        if start < run.start {
            gaps.push(start..run.start);
        }
        start = run.end;
    }
    gaps
}

/// The extents of a layout and of the progress records. `None` unless all of them are contiguous
/// and of the right size, as they are no longer in a file that has been repacked.
pub fn locate(file: &File, layout: &FileLayout) -> Option<Extents> {
    let mut headers = HeaderReader::open(file)?;
    let root = headers.links(headers.root)?;
    let in_group = headers.links(*root.get(records::GROUP)?)?;
    let mut extents = Extents::new();
    for variable in &layout.variables {
        let header = *root.get(&variable.name)?;
        let extent = headers.extent(header, variable.kind, layout.shape(variable))?;
        extents.insert(variable.name.clone(), extent);
    }
    for list in records::lists(layout) {
        let extent =
            headers.extent(*in_group.get(list.name())?, NumberKind::Count, vec![list.length])?;
        extents.insert(list.path, extent);
    }
    Some(extents)
}

struct HeaderReader<'f> {
    file: &'f File,
    length: u64,
    root: u64,
}

/// The files that `skeleton` makes have addresses and lengths of eight bytes.
const CONTEXT: FormatContext = FormatContext { sizeof_addr: 8, sizeof_size: 8 };
/// The first read of an object header. A longer header is read again in full.
const USUAL_HEADER_BYTES: usize = 512;

struct Message {
    kind: u8,
    data: Vec<u8>,
}

impl BlockReader for HeaderReader<'_> {
    fn read_block(&mut self, offset: u64, length: usize) -> FormatResult<Vec<u8>> {
        let mut block = vec![0; self.length.saturating_sub(offset).min(length as u64) as usize];
        self.file
            .read_exact_at(&mut block, offset)
            .map_err(|cause| FormatError::InvalidData(cause.to_string()))?;
        Ok(block)
    }
}

impl<'f> HeaderReader<'f> {
    fn open(file: &'f File) -> Option<Self> {
        let mut headers = Self { file, length: file.metadata().ok()?.len(), root: 0 };
        let superblock = headers.read_block(0, SuperblockV2V3::size_for(8)).ok()?;
        let superblock = SuperblockV2V3::decode(&superblock).ok()?;
        headers.root = superblock.root_group_object_header_address;
        (superblock.sizeof_offsets == 8 && superblock.sizeof_lengths == 8).then_some(headers)
    }

    /// The messages of an object header, with those of its continuation blocks.
    fn messages(&mut self, address: u64) -> Option<Vec<Message>> {
        let mut block = self.read_block(address, USUAL_HEADER_BYTES).ok()?;
        if let Err(FormatError::BufferTooShort { needed, .. }) = ObjectHeader::decode(&block) {
            block = self.read_block(address, needed).ok()?;
        }
        let (header, _) = ObjectHeader::decode(&block).ok()?;
        let prefix = header.message_envelope_size();
        let first = header.messages.into_iter();
        let mut messages: Vec<Message> =
            first.map(|message| Message { kind: message.msg_type, data: message.data }).collect();
        let mut position = 0;
        while let Some(message) = messages.get(position) {
            if message.kind == MSG_OBJ_HEADER_CONTINUATION {
                let (address, rest) = message.data.split_first_chunk()?;
                let length = u64::from_le_bytes(*rest.first_chunk()?) as usize;
                let block = self.read_block(u64::from_le_bytes(*address), length).ok()?;
                messages.extend(continuation(&block, prefix)?);
            }
            position += 1;
        }
        Some(messages)
    }

    /// The header's address for each member of a group.
    fn links(&mut self, group: u64) -> Option<BTreeMap<String, u64>> {
        let mut links = Vec::new();
        for message in self.messages(group)? {
            if message.kind == MSG_LINK {
                links.push(LinkMessage::decode(&message.data, &CONTEXT).ok()?.0);
            } else if message.kind == MSG_LINK_INFO {
                let (info, _) = LinkInfoMessage::decode(&message.data, &CONTEXT).ok()?;
                links.extend(read_dense_links(&info, &CONTEXT, self).ok()?);
            }
        }
        let hard = links.into_iter().filter_map(|link| match link.target {
            LinkTarget::Hard { address } => Some((link.name, address)),
            _ => None,
        });
        Some(hard.collect())
    }

    fn extent(&mut self, header: u64, kind: NumberKind, shape: Vec<usize>) -> Option<Extent> {
        let messages = self.messages(header)?;
        let layout = messages.iter().find(|message| message.kind == MSG_DATA_LAYOUT)?;
        let (layout, _) = DataLayoutMessage::decode(&layout.data, &CONTEXT).ok()?;
        let DataLayoutMessage::Contiguous { address, size } = layout else { return None };
        let expected = (shape.iter().product::<usize>() * kind.size()) as u64;
        let fits = size == expected && address.checked_add(size)? <= self.length;
        fits.then_some(Extent { offset: address, kind, shape })
    }
}

/// A continuation block has a signature, messages and a checksum. A message starts with its kind
/// and its size, in a prefix of `prefix` bytes.
fn continuation(block: &[u8], prefix: usize) -> Option<Vec<Message>> {
    let (mut rest, _checksum) = block.strip_prefix(b"OCHK")?.split_last_chunk::<4>()?;
    let mut messages = Vec::new();
    while rest.len() >= prefix {
        let size = usize::from(u16::from_le_bytes([rest[1], rest[2]]));
        messages.push(Message { kind: rest[0], data: rest.get(prefix..prefix + size)?.to_vec() });
        rest = &rest[prefix + size..];
    }
    Some(messages)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(shape: &[usize], region: &[Range<usize>]) -> Vec<(u64, u64)> {
        let extent = Extent { offset: 100, kind: NumberKind::Flag, shape: shape.to_vec() };
        extent.runs(region).map(|run| (run.start, run.end)).collect()
    }

    #[test]
    fn whole_dimensions_join_into_one_run() {
        assert_eq!(runs(&[], &[]), [(100, 101)]);
        assert_eq!(runs(&[2, 3, 4], &[0..2, 0..3, 0..4]), [(100, 124)]);
        assert_eq!(runs(&[2, 3, 4], &[1..2, 1..3, 0..4]), [(116, 124)]);
        assert_eq!(runs(&[2, 3, 4], &[1..2, 1..3, 1..3]), [(117, 119), (121, 123)]);
        assert_eq!(runs(&[2, 3, 4], &[0..2, 2..3, 0..4]), [(108, 112), (120, 124)]);
    }
}
