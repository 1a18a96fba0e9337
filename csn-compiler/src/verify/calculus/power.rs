//! The rules for energy, and for a sensor's start and end.

use super::congruence::s_bat_exhausted;
use super::exact::Exact;
use super::machine::{Halt, Machine};
use super::reader::Reader;
use super::term::{Head, Power, Sensor};
use super::touch::{Reading, Touch};
use super::world::World;
use csn_runtime::Value;
use csn_runtime::internal::ops::{self, Outcome};
use csn_runtime::internal::plan::Charge;
use csn_runtime::internal::value::join;
use csn_runtime::internal::{Problem, Site};

/// A sensor with its module and its battery, and no program yet.
pub fn new_sensor(world: &World, id: u32) -> Outcome<Sensor> {
    let (plan, library) = (&world.plan, &world.library);
    let mut sensor = Sensor {
        id,
        program: Default::default(),
        module: Exact(plan.built_in(library)),
        battery: plan.battery(id, library)?,
        spent: 0,
        power: Power::On,
        is_listening: true,
        heap: Default::default(),
        timers: Default::default(),
        heard: Vec::new(),
        disowned: Vec::new(),
        tickets: Default::default(),
        fired: vec![0; plan.events.len()],
        fault: None,
    };
    let own = plan.own_module(plan.group_of(id), &Reader::new(world, &sensor))?;
    sensor.module = Exact(join(&sensor.module, &own));
    if sensor.battery < plan.settings.costs.threshold() {
        s_bat_exhausted(&mut sensor);
    }
    Ok(sensor)
}

/// What the step has done so far stands, even if paying for it takes the sensor off.
pub fn pay(machine: &mut Machine<'_>, cost: Charge) -> Result<(), Halt> {
    take(machine, cost);
    if machine.step.sensor.battery < machine.world.plan.settings.costs.threshold() {
        return Err(run_out(machine));
    }
    Ok(())
}

/// A sensor that cannot afford a computed cost spends what it has, and the step does not happen.
pub fn afford(machine: &mut Machine<'_>, cost: Charge) -> Result<(), Halt> {
    let battery = machine.step.sensor.battery;
    if battery < cost {
        take(machine, battery);
        return Err(run_out(machine));
    }
    Ok(())
}

pub fn spend(machine: &mut Machine<'_>, amount: &Value, site: Site) -> Result<(), Halt> {
    let cost = charge("spend", amount, site)?;
    afford(machine, cost)?;
    pay(machine, cost)
}

pub fn recharge(machine: &mut Machine<'_>, amount: &Value, site: Site) -> Result<(), Halt> {
    let (world, amount) = (machine.world, charge("recharge", amount, site)?);
    let full = world.plan.battery(machine.step.sensor.id, &world.library)?;
    if let Charge::Finite(now) = machine.step.sensor.battery {
        // What is above the starting charge is lost, so the order of this and a payment matters.
        machine.touch(Touch::Read(Reading::Battery(machine.step.sensor.battery.to_float())));
        machine.step.sensor.battery = full.min(match amount {
            Charge::Finite(more) => Charge::Finite(now.saturating_add(more)),
            Charge::Unlimited => amount,
        });
    }
    Ok(())
}

pub fn off(machine: &mut Machine<'_>) -> Halt {
    machine.touch(Touch::Halt);
    s_bat_exhausted(&mut machine.step.sensor);
    Halt::Sensor
}

/// Messages that are on their way may still be heard after the new start.
pub fn restart(machine: &mut Machine<'_>, delay: &Value, site: Site) -> Result<(), Halt> {
    ops::amount("restart", delay, site)?;
    machine.touch(Touch::Halt);
    let sensor = &mut machine.step.sensor;
    let Sensor { id, module, heap, timers, .. } = new_sensor(machine.world, sensor.id)?;
    (sensor.module, sensor.heap, sensor.timers) = (module, heap, timers);
    (sensor.power, sensor.is_listening) = (Power::Down, true);
    sensor.program.retain(|thread| matches!(thread.head, Head::Message(_)));
    sensor.disowned.extend(sensor.heard.drain(..).filter(|flood| flood.origin == id));
    sensor.disowned.sort();
    sensor.disowned.dedup();
    Err(Halt::Sensor)
}

fn take(machine: &mut Machine<'_>, cost: Charge) {
    let sensor = &mut machine.step.sensor;
    if let Charge::Finite(billionths) = &mut sensor.battery {
        *billionths -= cost.billionths();
    }
    if machine.world.uses.spent {
        sensor.spent = sensor.spent.saturating_add(cost.billionths());
    }
}

fn run_out(machine: &mut Machine<'_>) -> Halt {
    machine.touch(Touch::RunOut);
    machine.action().runs_out = true;
    s_bat_exhausted(&mut machine.step.sensor);
    Halt::Sensor
}

fn charge(step: &str, amount: &Value, site: Site) -> Outcome<Charge> {
    let too_much =
        || Problem::wrong_kind(&format!("`{step}` takes at most 9e9, or `inf`"), amount, site);
    Charge::new(ops::amount(step, amount, site)?).ok_or_else(too_much)
}
