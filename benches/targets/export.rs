//! `export` of a large file as CSV, against the standard library printing the same numbers.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::Instant;

use crate::program::{self, ONE_CORE, OUTPUT, thermscan, write_scan};
use crate::report::{Report, Row};
use crate::timing::{Cost, side_by_side};
use crate::workload::GRAVITON_SCAN;

const MIN_GAIN: f64 = 3.0;
const AXES: &str = "axes.g2 = { linear = [0.3, 1.2], points = 100 }
axes.g3 = { linear = [0.3, 1.2], points = 150 }";

pub fn measure(report: &mut Report) {
    write_scan(&format!("{GRAVITON_SCAN}{AXES}"));
    thermscan("scan -o large.h5", ONE_CORE);
    let export =
        || thermscan(&format!("export large.h5 --variable rate -o {OUTPUT}"), ONE_CORE).cost;
    export();
    let text = std::fs::read_to_string(program::path(OUTPUT)).unwrap();
    let parse = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = text.lines().skip(1).map(parse).collect();
    let pair = side_by_side(5, || print_plainly(&rows).unwrap(), export);
    report.add(Row {
        work: "`export` of 9e6 rates as CSV",
        measured: &format!(
            "{:.0} MB/s, {:.1} × plain printing",
            text.len() as f64 / 1e6 / pair.second.seconds,
            pair.ratio()
        ),
        target: &format!("{MIN_GAIN} ×"),
        met: pair.ratio() >= MIN_GAIN,
    });
}

/// Prints the rows with the standard library, from memory to a synced file.
fn print_plainly(rows: &[Vec<f64>]) -> std::io::Result<Cost> {
    std::fs::remove_file(program::path(OUTPUT))?;
    let start = Instant::now();
    let mut out = BufWriter::with_capacity(1 << 18, File::create(program::path(OUTPUT))?);
    for row in rows {
        for (position, value) in row.iter().enumerate() {
            write!(out, "{value:?}")?;
            out.write_all(if position + 1 == row.len() { b"\n" } else { b"," })?;
        }
    }
    out.into_inner()?.sync_data()?;
    Ok(Cost { seconds: start.elapsed().as_secs_f64(), megabytes: 0.0 })
}
