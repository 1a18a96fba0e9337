//! Runs the network of a `.csn` file with a param changed, and receives its outputs as Rust types.

csn_macros::include_csn!("survey.csn");

fn main() -> Result<(), csn_runtime::Error> {
    let mut simulation = survey::network().set("side", 2)?.start()?;
    for emitted in simulation.outputs() {
        let emitted = emitted?;
        let survey::Output::Reading { position: [x, y, _], degrees } = emitted.output;
        println!("{} ms: {degrees} degrees at ({x}, {y})", emitted.time);
    }
    println!("{} broadcasts", simulation.summary().counts.broadcasts);
    Ok(())
}

#[test]
fn every_mote_reports_the_field_at_its_position() -> Result<(), csn_runtime::Error> {
    let mut simulation = survey::network().start()?;
    let readings = simulation.outputs().collect::<Result<Vec<_>, _>>()?;
    assert_eq!(readings.len(), 9);
    for emitted in readings {
        let survey::Output::Reading { position: [x, _, _], degrees } = emitted.output;
        assert_eq!(degrees, 20.0 + x / 10.0);
    }
    main()
}
