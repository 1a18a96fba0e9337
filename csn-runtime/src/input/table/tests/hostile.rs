//! No bytes make a reader panic, and whatever it accepts is fit for the engine.

use fastrand::Rng;

use super::*;

const SEEDS: [&str; 15] = [
    "id,x (m),y,z,range,battery\ngate,0,0,0,5,\n\"hall\",4.5,0,1,,9\n",
    "Title\n\nlat;lon\ndeg;deg\n34°10'N;-118,3\n34,2;118,2 W\n",
    "#node time(s) x y\n0 0.0 0 10\n1 1.0 10 10\n",
    "date time id a b\n2024-01-31 10:00:00.5 gate 1 2\n2024-02-01 10:00+01:00 hall 3\n",
    "time\tx\ty\tv\n13/01/24 1:00 pm\t1\t2\t3\n2 Feb 2024\t1\t2\t4\n",
    "from,to,prr\n1,2,50%\ngate,sink,0.5\n",
    "1 2 0.5\n2 3 1\n",
    "$node_(0) set X_ 1\n$ns_ at 1 \"$node_(0) setdest 5 5 1\"\n$ns_ at 2 \"$node_(0) set Y_ 3\"\n",
    "2\n9 9\n#1 1 2\n#2 3 4\n",
    "date;gate;hall\n24/01/31;1;#DIV/0!\n24/02/01;2;3\n",
    "year month day clock a b\n2024 1 31 23:59 1 2\n2024 2 1 00:01  3\n",
    "{\"a\": 1}\ndatetime,src,dst,channel,pdr\n20240205,1,2,11,1\n20240206,1,2,12,0.5\n",
    "0.0 1 1 4.0 2 2\n0.0 3 3\n",
    "[{\"id\": \"gate\", \"pos\": {\"x\": 1, \"y\": 2}, \"t\": 0, \"v\": [1]}]",
    "<gpx><wpt lat='1' lon='2'><name>gate</name><time>2024-06-08T09:15:00Z</time></wpt></gpx>",
];
const PIECES: &str =
    ",~;~\t~ ~|~\n~\r~\"~#~%~(~)~:~.~-~/~0~99~1e308~1e-320~inf~nan~é~°~\0~\u{feff}~İ~x~time~id";
const COLUMNS: [&str; 8] = [
    "",
    "",
    "",
    "x y",
    "id time x y",
    "id value",
    "x = a, _ = id",
    "unknown = skip, decimal = comma",
];

#[test]
fn damaged_files_never_panic() {
    let mut random = Rng::with_seed(6);
    let mut accepted = [0; 4];
    for _ in 0..3000 {
        let bytes = damaged(&mut random);
        let outcomes = read_every_way(input(&bytes, COLUMNS[random.usize(..COLUMNS.len())]));
        for (count, is_accepted) in accepted.iter_mut().zip(outcomes) {
            *count += usize::from(is_accepted);
        }
    }
    assert!(accepted.iter().all(|&count| count > 20), "too few files got far: {accepted:?}");
}

fn damaged(random: &mut Rng) -> Vec<u8> {
    let pieces: Vec<&str> = PIECES.split('~').collect();
    let mut bytes = SEEDS[random.usize(..SEEDS.len())].as_bytes().to_vec();
    for _ in 0..random.usize(1..5) {
        let start = random.usize(..=bytes.len());
        let end = (start + random.usize(..4)).min(bytes.len());
        match random.u8(..16) {
            0 => bytes.truncate(start),
            1 => _ = bytes.splice(start..end, [random.u8(..)]),
            _ => _ = bytes.splice(start..end, pieces[random.usize(..pieces.len())].bytes()),
        }
    }
    bytes
}

fn read_every_way(input: Input) -> [bool; 4] {
    let check = |is_sound: bool| assert!(is_sound, "{input:?}");
    let finite = |numbers: &[f64]| check(numbers.iter().all(|number| number.is_finite()));
    let context = &mut Context::default();
    let layout = read_layout(input, context).map(|layout| finite(layout.positions.as_flattened()));
    let field = read_field(input, context, &ROOMS)
        .map(|field| finite(&field.measure(Some(1), [0.0; 3], 1500)));
    let links = read_links(input, context, &ROOMS, LinkMeasure::Chance).map(|links| {
        check(
            links
                .all()
                .iter()
                .all(|l| l.from < 4 && l.to < 4 && (0.0..=1.0).contains(&l.chance_at(1500))),
        )
    });
    let traces = read_movement(input, context, &ROOMS, 1..4)
        .map(|traces| finite(&traces.position(0, 1500.0).unwrap_or_default()));
    [layout, field, links, traces].map(|outcome| outcome.is_ok())
}
