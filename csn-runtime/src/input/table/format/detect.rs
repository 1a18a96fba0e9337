//! Knows a format by a file's contents, so as to read it or to refuse it by its name.

use std::path::Path;

use crate::input::table::error::{Result, TableError, quote};
use crate::input::text;

/// How many bytes at the start of a text are looked at.
const START: usize = 64 << 10;
pub const ZIP: &[u8] = b"PK\x03\x04";
const SAVE_AS_CSV: &str = "save the table as CSV";
const UNPACK: &str = "unpack it first";

/// An offset, the bytes that stand there, what they show the file to be, and what to do about it.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\x1f\x8b", "compressed with gzip", "unpack it with gunzip"),
    (4, b"1AY&SY", "compressed with bzip2", UNPACK),
    (0, b"\xfd7zXZ\0", "compressed with xz", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"PAR1\x15", "Parquet", SAVE_AS_CSV),
    (0, b"ARROW1\0", "Arrow (Feather)", SAVE_AS_CSV),
    (0, b"\x89HDF", "HDF5 or NetCDF-4", SAVE_AS_CSV),
    (0, b"CDF\x01", "NetCDF", SAVE_AS_CSV),
    (0, b"CDF\x02", "NetCDF", SAVE_AS_CSV),
    (0, b"SQLite format 3", "an SQLite database or GeoPackage", SAVE_AS_CSV),
    (0, b"MATLAB 5.0 MAT", "a MATLAB file", SAVE_AS_CSV),
    (0, b"MATLAB 7.3 MAT", "a MATLAB file", SAVE_AS_CSV),
    (0, b"\x93NUMPY", "a NumPy array", SAVE_AS_CSV),
    (0, b"\x80\x02", "a Python pickle", SAVE_AS_CSV),
    (0, b"\x80\x03", "a Python pickle", SAVE_AS_CSV),
    (0, b"\x80\x04", "a Python pickle", SAVE_AS_CSV),
    (0, b"\x80\x05", "a Python pickle", SAVE_AS_CSV),
    (0, b"\0\0\x27\x0a", "a shapefile", "export it as GeoJSON or CSV"),
    (0, b"\xd4\xc3\xb2\xa1", "a pcap capture", SAVE_AS_CSV),
    (0, b"%PDF-", "a PDF document", SAVE_AS_CSV),
    (0, b"\x89PNG", "a PNG image", SAVE_AS_CSV),
    (0, b"\xff\xd8\xff", "a JPEG image", SAVE_AS_CSV),
    (0, b"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
];

/// The formats that take a parser.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Gpx,
    Cooja,
    Xlsx,
    Xls,
}

impl Format {
    /// `None` for plain text, and an error for a format that is not read.
    pub fn of(bytes: &[u8]) -> Result<Option<Self>> {
        let is_at =
            |offset: usize, mark| bytes.get(offset..).is_some_and(|it| it.starts_with(mark));
        if let Some((.., what, help)) = SIGNATURES.iter().find(|it| is_at(it.0, it.1)) {
            return Err(not_read(what).help(*help));
        }
        if is_at(0, ZIP) {
            return Self::of_zip(bytes).map(Some);
        }
        if is_at(0, b"\xd0\xcf\x11\xe0") {
            return Ok(Some(Self::Xls));
        }
        let start = text::decode(&bytes[..bytes.len().min(START)]);
        let start = start.trim_start();
        match root_element(start) {
            Some("gpx") => Ok(Some(Self::Gpx)),
            Some("simconf") => Ok(Some(Self::Cooja)),
            Some(root) if start.starts_with("<?xml") => {
                Err(not_read(&name_xml(root)).help(SAVE_AS_CSV))
            }
            _ => Ok(is_json(start).then_some(Self::Json)),
        }
    }

    /// A zip archive has the names of its members in plain.
    fn of_zip(bytes: &[u8]) -> Result<Self> {
        let has = |name: &str| bytes.windows(name.len()).any(|window| window == name.as_bytes());
        if has("xl/workbook.xml") {
            return Ok(Self::Xlsx);
        }
        let others = [
            ("xl/workbook.bin", "a binary Excel workbook (xlsb)", "save it as .xlsx or CSV"),
            (
                "opendocument.spreadsheet",
                "an OpenDocument spreadsheet (ods)",
                "save it as .xlsx or CSV",
            ),
            ("word/document.xml", "a Word document", SAVE_AS_CSV),
            ("doc.kml", "KMZ", SAVE_AS_CSV),
        ];
        let other = others.into_iter().find(|(member, ..)| has(member));
        let (_, what, help) =
            other.unwrap_or(("", "a zip archive with no spreadsheet in it", UNPACK));
        Err(not_read(what).help(help))
    }

    /// Whether the parser is slow to compile.
    pub fn is_heavy(self) -> bool {
        self != Self::Json
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "JSON",
            Self::Gpx => "GPX",
            Self::Cooja => "a Cooja simulation",
            Self::Xlsx | Self::Xls => "an Excel workbook",
        }
    }
}

/// Names the format of a text that failed as a table, if it has the look or the name of another.
/// These signs are too weak to refuse a file that reads.
pub fn name_foreign_text(file: &str, text: &str) -> Option<TableError> {
    let lines = text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    let lines: Vec<&str> = lines.take(40).collect();
    let first = *lines.first()?;
    let any = |test: fn(&str) -> bool| lines.iter().any(|line| test(line));
    let most =
        |test: fn(&str) -> bool| lines.iter().filter(|it| test(it)).count() * 10 > lines.len() * 8;
    let extension = Path::new(file).extension().unwrap_or_default().to_ascii_lowercase();
    let xml =
        root_element(text.trim_start()).filter(|_| text.contains("</") || text.contains("/>"));
    let what = match () {
        () if xml.is_some() => &name_xml(xml?),
        () if extension == "yml" || extension == "yaml" || most(is_yaml) => "YAML",
        () if extension == "toml" || most(is_toml) => "TOML or INI",
        () if any(|line| line.starts_with("$GP") || line.starts_with("$GN")) => "an NMEA log",
        () if any(|line| line.to_lowercase().starts_with("@relation")) => "ARFF",
        () if any(|line| line == "NODE_COORD_SECTION") => "a TSPLIB problem",
        () if first.contains("graph") && first.ends_with('{') => "a Graphviz (DOT) graph",
        () if first.starts_with("graph [") => "a GML graph",
        () if ["POINT", "LINESTRING", "MULTI"].iter().any(|it| first.starts_with(it))
            && first.contains('(') =>
        {
            "WKT"
        }
        () => return None,
    };
    Some(not_read(what).help(SAVE_AS_CSV))
}

fn is_yaml(line: &str) -> bool {
    let key = line.split_once(": ").map(|(key, _)| key).or(line.strip_suffix(':'));
    line == "---" || line.starts_with("- ") || key.is_some_and(is_key)
}

fn is_toml(line: &str) -> bool {
    let section = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let key = section.or(line.split_once('=').map(|(key, _)| key));
    key.is_some_and(|key| is_key(key.trim_matches(['[', ']', ' '])))
}

fn is_key(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
}

fn not_read(what: &str) -> TableError {
    TableError::new(format!("the file is {what}, which is not read"))
}

/// The name of the first element, if the text starts as XML does.
fn root_element(text: &str) -> Option<&str> {
    let mut rest = text.strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let end = if rest.starts_with("!--") { "-->" } else { ">" };
        rest = rest.split_once(end)?.1.split_once('<')?.1;
    }
    rest.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?.rsplit(':').next()
}

fn name_xml(root: &str) -> String {
    let known = match root.to_ascii_lowercase().as_str() {
        "kml" => "KML",
        "html" => "HTML",
        "graphml" => "GraphML",
        "osm" => "OpenStreetMap",
        "fcd-export" => "SUMO's floating-car data",
        "workbook" => "an Excel 2003 spreadsheet",
        _ => return format!("XML of {}", quote(root)),
    };
    format!("{known} (XML)")
}

/// A table's title may be in brackets, and a k7 file has a line of JSON above its header.
fn is_json(text: &str) -> bool {
    let after = |mark| text.strip_prefix(mark).map(str::trim_start);
    let has_table_below = text.split_once('\n').is_some_and(|(first, rest)| {
        first.trim_end().ends_with('}')
            && rest.trim_start().starts_with(|c: char| c.is_alphabetic())
    });
    after('[').is_some_and(|rest| {
        rest.starts_with(['{', '[', ']']) && !is_toml(text.lines().next().unwrap_or_default())
    }) || (after('{').is_some_and(|rest| rest.starts_with(['"', '}'])) && !has_table_below)
}
