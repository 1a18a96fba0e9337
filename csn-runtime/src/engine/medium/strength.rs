//! The `rssi` of a message, for programs that read it.

use crate::engine::node::Executor;
use crate::plan::radio::Emission;
use crate::time::Instant;

/// The receiver is taken where it was at the time `placed`. A fault in a setting stops the run.
#[inline(never)]
pub fn of_frame(from: &Emission, placed: Instant, receiver: usize, node: &mut Executor) -> f64 {
    let (plan, library, id) = (node.plan(), node.library(), node.sensors().ids[receiver]);
    let rssi =
        plan.position_at(id, placed, library).and_then(|at| plan.rssi(from, (id, at), library));
    rssi.unwrap_or_else(|problem| {
        node.report_at(receiver, &problem);
        f64::NEG_INFINITY
    })
}

/// For a message of the ideal radio, whose options may have set a `limit` on its power.
pub fn of_message(id: u32, limit: Option<f64>, receiver: usize, node: &mut Executor) -> f64 {
    let (plan, library) = (node.plan(), node.library());
    let time = Instant(node.instant().0 - plan.settings.latency.0);
    let emission = plan.position_at(id, time, library).and_then(|position| {
        let power = plan.power(id, library)?.min(limit.unwrap_or(f64::INFINITY));
        Ok(Emission { id, position, power, time })
    });
    match emission {
        Ok(emission) => of_frame(&emission, time, receiver, node),
        Err(problem) => {
            node.report_at(receiver, &problem);
            f64::NEG_INFINITY
        }
    }
}
