//! What must hold for any bytes: they are refused or they run, and nothing panics or hangs.
//!
//! The fuzz targets and the seeded tests both call these. Each says whether its input ran.

use csn_compiler::internal::{MemoryLoader, Options, Unit, codegen, compile};
use csn_runtime::internal::code::Program;
use csn_runtime::{Limits, Network, Patch, Threads, internal};
use std::sync::LazyLock;

/// The bytes of a `.csnb` file before its code.
const HEADER: usize = 52;

const HOST: &str = "
    M = { f0 = (n) log[n + 1]; put[\"int\", n]  f1 = (n, m) install m; net.f0[n]  private f2 = () sleep 1 }
    network { range = 2; flooding = scoped; field = (x, t); [this.f0[1], M] n at line[3, 1] }";

const TABLE_USERS: [&str; 4] = [
    "[net.handle[p], {}] n at csv[\"table\", columns]",
    "field = csv[\"table\", columns]; [sleep 5; sense m in log[m], {}] n at line[3, 1]",
    "links = csv[\"table\", columns]; [net.handle[p], {}] n at line[3, 1]",
    "[sleep 5; net.handle[p], {}] n at line[3, 1] moving csv[\"table\", columns] every 2",
];

/// CSN source. What is accepted is also turned into Rust, which must parse.
pub fn source(bytes: &[u8]) -> bool {
    let text = internal::text::decode(bytes);
    let compilation = compile("fuzz.csn", &text, &mut MemoryLoader::default(), &Options::default());
    assert_eq!(compilation.unit.is_none(), compilation.render(false).starts_with("error"));
    match compilation.unit {
        Some(Unit::Program(program)) => {
            assert!(codegen::binary(&program).contains("fn main"));
            run(internal::interpreted(program), None)
        }
        Some(Unit::Patch(code)) => {
            inject(&internal::patch(code).expect("a compiled patch is valid"))
        }
        None => false,
    }
}

/// A `.csnb` file. Its length and checksum are made right, so that the damage reaches the code.
pub fn patch(bytes: &[u8]) -> bool {
    let Some((header, body)) = bytes.split_at_checked(HEADER) else {
        assert!(Patch::from_bytes(bytes).is_err());
        return false;
    };
    let (length, checksum) = ((body.len() as u64).to_le_bytes(), blake3::hash(body));
    let file = [&header[..12], &length, checksum.as_bytes(), body].concat();
    Patch::from_bytes(&file).is_ok_and(|patch| inject(&patch))
}

/// A table or a trace, as a layout, a field, links and movement. Printable text before a NUL at its
/// start names the columns.
pub fn table(bytes: &[u8]) -> bool {
    static USERS: LazyLock<[Program; 4]> = LazyLock::new(|| {
        TABLE_USERS
            .map(|it| program(&format!("param columns = \"\"; network {{ range = 2; {it} }}")))
    });
    let mut start = bytes.iter().take_while(|byte| matches!(byte, 0 | b' '..=b'~'));
    let (columns, table) = match start.position(|&byte| byte == 0) {
        Some(end) => (String::from_utf8_lossy(&bytes[..end]), &bytes[end + 1..]),
        None => ("".into(), bytes),
    };
    let ran = USERS.clone().map(|mut program| {
        program.data[0].bytes = table.to_vec();
        run(internal::interpreted(program).set("columns", &*columns).unwrap(), None)
    });
    ran.contains(&true)
}

fn inject(patch: &Patch) -> bool {
    static NETWORK: LazyLock<Network> = LazyLock::new(|| internal::interpreted(program(HOST)));
    run(NETWORK.clone(), Some(patch))
}

fn program(text: &str) -> Program {
    let mut loader = MemoryLoader::default().with("table", "");
    let compilation = compile("host.csn", text, &mut loader, &Options::default());
    match compilation.unit {
        Some(Unit::Program(program)) => program,
        _ => panic!("{}", compilation.render(false)),
    }
}

/// A short, traced run on two workers, within small limits.
fn run(network: Network, patch: Option<&Patch>) -> bool {
    let mut limits = Limits::default();
    for name in Limits::names() {
        limits.set(name, if name == "sensors" { 40 } else { 500 }).unwrap();
    }
    let network = network.limits(limits).threads(Threads::Count(2)).trace(true).until(12);
    let Ok(mut simulation) = network.set("quantum", 8).and_then(|network| network.start()) else {
        return false;
    };
    if patch.is_some_and(|patch| simulation.inject(1, 0, patch).is_err()) {
        return false;
    }
    let summary = simulation.run().expect("only a host can fail a run");
    let (records, faults) = (simulation.take_records(), simulation.take_faults());
    // Values must print, and modules must have digests, whatever their code.
    let values = simulation.take_steps().into_iter().flat_map(|step| step.arguments);
    std::hint::black_box(internal::value::hash(&Vec::from_iter(values)));
    std::hint::black_box(format!("{summary:?}{records:?}{faults:?}"));
    true
}
