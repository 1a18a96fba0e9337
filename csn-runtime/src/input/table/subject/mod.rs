//! What a row is about: its sensor, its position and its time.

mod midnight;
pub mod position;
pub mod projection;
pub mod sensor;
pub mod time;
