//! Whether some run never ends.

use super::space::{Cache, Space};
use super::store::{Hashed, Store};
use crate::verify::monitor::Cut;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    OnPath,
    Done,
}

enum Task {
    Enter(u32),
    Leave(u32),
}

/// A depth-first walk over the states of a complete search. The steps are taken anew, which
/// spares every search the memory for them. Letting an independent step go first turns an
/// endless run into another, so the walk needs no more states than the search did.
pub fn has_cycle(space: &Space<'_>, store: &Store, reduces: bool) -> Result<bool, Cut> {
    let mut marks = vec![Mark::New; store.len() as usize];
    let (mut tasks, mut steps, mut cache) = (vec![Task::Enter(0)], Vec::new(), Cache::default());
    while let Some(task) = tasks.pop() {
        match task {
            Task::Leave(index) => marks[index as usize] = Mark::Done,
            Task::Enter(index) if marks[index as usize] == Mark::Done => {}
            Task::Enter(index) if marks[index as usize] == Mark::OnPath => return Ok(true),
            Task::Enter(index) => {
                marks[index as usize] = Mark::OnPath;
                tasks.push(Task::Leave(index));
                space.r_parallel(store.state(index), &mut steps)?;
                let first = reduces.then(|| space.independent(&steps)).flatten();
                for &step in first.map_or(&steps[..], |first| &steps[first..=first]) {
                    space.take(store.state(index), step, &mut cache, |next| {
                        space.sensors.monitor.check()?;
                        tasks.extend(store.find(Hashed::new(next.state)).map(Task::Enter));
                        Ok(true)
                    })?;
                }
            }
        }
    }
    Ok(false)
}
