//! Tests a protocol with `#[test]`: `cargo test --example protocol_test`.

use csn_runtime::{Error, Simulation};

csn_macros::include_csn!("election.csn");

/// Whom each sensor takes for the leader.
fn leaders(simulation: &Simulation) -> Vec<i64> {
    let leader = |id| simulation.sensor(id)?.get("leader")?.as_int();
    (0..simulation.sensor_count()).filter_map(leader).collect()
}

fn main() -> Result<(), Error> {
    let mut simulation = election::network().start()?;
    for time in 0..6 {
        simulation.run_until(time)?;
        println!("{time} ms: {:?}", leaders(&simulation));
    }
    Ok(())
}

#[test]
fn the_news_travels_one_hop_a_millisecond() -> Result<(), Error> {
    let mut simulation = election::network().start()?;
    simulation.run_until(2)?;
    assert_eq!(leaders(&simulation), [2, 3, 4, 5, 5, 5]);
    simulation.run()?;
    assert_eq!(leaders(&simulation), [5; 6]);
    Ok(())
}

#[test]
fn with_every_message_lost_each_elects_itself() -> Result<(), Error> {
    let mut simulation = election::network().set("count", 3)?.set("loss", 1)?.start()?;
    simulation.run()?;
    assert_eq!(leaders(&simulation), [0, 1, 2]);
    Ok(())
}

#[test]
fn a_later_and_higher_claim_wins() -> Result<(), Error> {
    let mut simulation = election::network().start()?;
    simulation.run_until(1000)?;
    simulation.call(simulation.find_sensor("node[0]")?, "claim", [99.into()])?;
    simulation.run()?;
    assert_eq!(leaders(&simulation), [99; 6]);
    Ok(())
}
