//! Large scans on two ranks with their final verification, against `dd` writing and reading as many
//! bytes.

use crate::program::{self, OUTPUT, Workers, scan};
use crate::report::{self, Report, Row};
use crate::timing::{Cost, side_by_side};
use crate::workload::GRAVITON_SCAN;

const MAX_TIMES_DD: f64 = 1.5;
const MAX_MEGABYTES: f64 = 256.0;
/// The factor by which the time per rate and the memory may grow in a scan ten times as large.
const MAX_GROWTH: f64 = 1.25;
const DD_BLOCK_BYTES: u64 = 8 << 20;

/// A cube of three gauge couplings, with 600 rates at each point.
struct Size {
    rates: &'static str,
    points_per_axis: u32,
    repeats: usize,
}

const SMALL: Size = Size { rates: "1e8", points_per_axis: 56, repeats: 9 };
const LARGE: Size = Size { rates: "1e9", points_per_axis: 119, repeats: 3 };

struct Footprint {
    seconds_per_byte: f64,
    megabytes: f64,
}

pub fn measure(report: &mut Report) {
    if !cfg!(feature = "mpi") {
        report::note("Two ranks against `dd`", "needs --features mpi");
        return;
    }
    let small = against_dd(report, SMALL);
    let large = against_dd(report, LARGE);
    let time = large.seconds_per_byte / small.seconds_per_byte;
    let memory = large.megabytes / small.megabytes;
    report.add(Row {
        work: "1e9 against 1e8",
        measured: &format!("{time:.2} × the time per rate, {memory:.2} × the memory"),
        target: "linear, flat",
        met: time < MAX_GROWTH && memory < MAX_GROWTH,
    });
}

fn against_dd(report: &mut Report, size: Size) -> Footprint {
    let Size { rates, points_per_axis, repeats } = size;
    let mut text = format!("{GRAVITON_SCAN}[axes]\n");
    for coupling in ["g1", "g2", "g3"] {
        text += &format!("{coupling} = {{ linear = [0.3, 1.2], points = {points_per_axis} }}\n");
    }
    let pair = side_by_side(repeats, || scan(&text, Workers::Ranks(2)), dd_of_the_last_output);
    let Cost { seconds, megabytes } = pair.first;
    report.add(Row {
        work: &format!("{rates} rates, two ranks"),
        measured: &format!(
            "{seconds:.1} s, {:.2} × `dd` ({:.1} s), {megabytes:.0} MB a rank",
            pair.ratio(),
            pair.second.seconds
        ),
        target: &format!("{MAX_TIMES_DD} × `dd`, {MAX_MEGABYTES} MB"),
        met: pair.ratio() <= MAX_TIMES_DD && megabytes <= MAX_MEGABYTES,
    });
    Footprint { seconds_per_byte: seconds / output_bytes() as f64, megabytes }
}

fn output_bytes() -> u64 {
    program::path(OUTPUT).metadata().unwrap().len()
}

/// A synced write, and then a read that finds nothing in the cache.
fn dd_of_the_last_output() -> Cost {
    let block = format!("bs={DD_BLOCK_BYTES}");
    let count = output_bytes() / DD_BLOCK_BYTES;
    let write = format!("dd if=/dev/zero of={OUTPUT} {block} count={count} conv=fsync");
    let drop_cache = format!("dd if={OUTPUT} iflag=nocache count=0");
    let read = format!("dd if={OUTPUT} of=/dev/null {block}");
    program::run(&["sh", "-c", &[write, drop_cache, read].join(" && ")]).cost
}
