//! What the caller of a compilation may choose.

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How deep steps and expressions may nest. More than 10,000 counts as that.
    pub max_nesting: usize,
    /// The size of a source and its imports together.
    pub max_source_bytes: usize,
    /// The main source is not a file, so its indentation means nothing.
    pub is_inline: bool,
    /// Whether to look inside the tables. A run does so anyway, and a Rust host may yet add the
    /// sensors that they name.
    pub checks_tables: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_nesting: 1000,
            max_source_bytes: 16 << 20,
            is_inline: false,
            checks_tables: false,
        }
    }
}
