//! `hash` and `mac`. Programs rely on their results, so the encoding here never changes.

use super::equality::whole;
use super::{Value, View};
use smallvec::SmallVec;

pub type Digest = [u8; 32];

type Bytes = SmallVec<[u8; 128]>;

pub fn hash(values: &[Value]) -> i64 {
    // Without its sign a hash can be taken `%` and compared with no surprise.
    (xxhash_rust::xxh3::xxh3_64(&encode(values)) >> 1) as i64
}

pub fn mac(key: &Value, values: &[Value]) -> Value {
    let key = blake3::derive_key("CSN mac 1", &encode(std::slice::from_ref(key)));
    blake3::keyed_hash(&key, &encode(values)).to_hex().as_str().into()
}

pub fn digest(value: &Value) -> Digest {
    blake3::hash(&encode(std::slice::from_ref(value))).into()
}

/// Equal values give the same bytes, and no others do.
fn encode(values: &[Value]) -> Bytes {
    let mut bytes = Bytes::new();
    values.iter().for_each(|value| append(value, &mut bytes));
    bytes
}

fn append(value: &Value, bytes: &mut Bytes) {
    let mut header = |tag: u8, word: u64| {
        bytes.push(tag);
        bytes.extend_from_slice(&word.to_le_bytes());
    };
    match value.view() {
        View::Int(int) => header(b'i', int as u64),
        View::Float(float) => match whole(float) {
            Some(int) => header(b'i', int as u64),
            None => header(b'f', float.to_bits()),
        },
        View::Bool(truth) => header(b'b', truth.into()),
        View::String(string) => {
            header(b's', string.len() as u64);
            bytes.extend_from_slice(string.as_bytes());
        }
        View::Tuple(items) => {
            header(b't', items.len() as u64);
            value.bulk().descend(|| items.iter().for_each(|item| append(item, bytes)));
        }
        View::Module(module) => {
            header(b'm', 0);
            bytes.extend_from_slice(value.bulk().descend(|| module.fingerprint()));
        }
    }
}
