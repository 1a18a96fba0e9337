//! `--pcap`: the frames of IEEE 802.15.4, in the format of libpcap.

use crate::cli::failure::Failure;
use crate::cli::files::OutputFile;
use crate::plan::radio::Model;
use crate::{Rule, Simulation, Step, Value};

/// Says that times are in microseconds.
const MAGIC: u32 = 0xa1b2_c3d4;
/// `LINKTYPE_IEEE802_15_4_WITHFCS`
const LINK_TYPE: u32 = 195;
const LONGEST_FRAME: u32 = 127;

/// Frame control: data, with one PAN and two short addresses.
const DATA: u16 = 0x8841;
const ACK_REQUEST: u16 = 0x0020;
const ACK: u16 = 0x0002;

const PAN: u16 = 1;
const BROADCAST: u16 = 0xffff;
/// The short address that no device has.
const NOBODY: u16 = 0xfffe;
/// A payload that starts with this is none of 6LoWPAN's, and of no version of Zigbee.
const FOREIGN: u8 = 0x3f;

pub struct Capture {
    file: OutputFile,
    buffer: Vec<u8>,
}

impl Capture {
    pub fn new(file: OutputFile, simulation: &Simulation) -> Result<Self, Failure> {
        let (model, sensors) = (simulation.radio(), simulation.sensor_count());
        if model != Model::Ieee802154 && sensors > 0 {
            let message =
                format!("--pcap writes IEEE 802.15.4 frames, but the radio is `{}`", model.name());
            return Err(Failure::usage(message).help("add `--set radio=ieee802154`"));
        }
        if sensors > NOBODY.into() {
            let message = format!("--pcap has addresses for {NOBODY} sensors, not for {sensors}");
            return Err(Failure::usage(message));
        }
        let version_2_4 = 0x0004_0002;
        let header = [MAGIC, version_2_4, 0, 0, LONGEST_FRAME, LINK_TYPE];
        Ok(Self { file, buffer: header.map(u32::to_le_bytes).concat() })
    }

    /// Passes over the steps that are no frames.
    pub fn write(&mut self, steps: &[Step]) -> Result<(), Failure> {
        for (step, frame) in steps.iter().filter_map(|step| Some((step, frame(step)?))) {
            let seconds = (step.time / 1000) as u32;
            let micros = (step.time % 1000 * 1000) as u32 + u32::from(step.micros);
            let length = frame.len() as u32;
            self.buffer.extend([seconds, micros, length, length].map(u32::to_le_bytes).concat());
            self.buffer.extend(frame);
            self.file.write_if_full(&mut self.buffer)?;
        }
        Ok(())
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.file.is_closed_pipe()
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.file.finish_with(&self.buffer)
    }
}

/// A message has a size but no encoding, so the payload holds what fits of its label.
fn frame(step: &Step) -> Option<Vec<u8>> {
    let low_byte = |value: &Value| value.as_int().map(|int| int as u8);
    let mut bytes = Vec::new();
    match (step.rule, &step.arguments[..]) {
        (Rule::Ack, [sequence]) => {
            bytes.extend(ACK.to_le_bytes());
            bytes.push(low_byte(sequence)?);
        }
        (Rule::Frame, [sequence, payload, is_addressed, asks]) => {
            let control = if asks.as_bool()? { DATA | ACK_REQUEST } else { DATA };
            let unnamed = if is_addressed.as_bool()? { NOBODY } else { BROADCAST };
            let to = step.to.map_or(unnamed, |id| id as u16);
            bytes.extend(control.to_le_bytes());
            bytes.push(low_byte(sequence)?);
            bytes.extend([PAN, to, step.sensor as u16].map(u16::to_le_bytes).concat());
            let content = [FOREIGN].into_iter().chain(step.label.as_deref()?.bytes());
            // Wireshark's test for Zigbee takes any payload of one byte for a malformed one.
            let length = low_byte(payload).map(|length| if length == 1 { 2 } else { length })?;
            bytes.extend(content.chain(std::iter::repeat(0)).take(length.into()));
        }
        _ => return None,
    }
    bytes.extend(checksum(&bytes).to_le_bytes());
    Some(bytes)
}

/// The ITU-T CRC of 16 bits, with the lowest bit of each byte first.
fn checksum(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0x8408 } else { crc >> 1 };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ u16::from(*byte), shift))
}
