//! What a user can choose about a search.

#[derive(Clone, Debug)]
pub struct Options {
    /// No message to a sensor in range is lost.
    pub is_reliable: bool,
    /// Each turn is one step.
    pub is_atomic: bool,
    pub fairness: Fairness,
    /// How often each event may fire at each sensor.
    pub events: u32,
    /// Whether to go on after a failure, for a verdict on each property.
    pub checks_all: bool,
    /// Whether to leave out states that cannot change a verdict.
    pub reduces: bool,
    /// The states of a plain search that comes before any reductions. It settles small networks,
    /// and finds an early failure even where reductions would follow one endless thread.
    pub plain_states: u32,
    pub max_states: u32,
    /// `None` for one on each core.
    pub threads: Option<usize>,
}

/// The runs that `eventually` speaks of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Fairness {
    /// With probability 1, if each step, loss and choice has some chance
    #[default]
    Chance,
    /// In every run that leaves no step possible for ever and untaken; a link may lose everything
    Weak,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            is_reliable: false,
            is_atomic: false,
            fairness: Fairness::default(),
            events: 2,
            checks_all: false,
            reduces: true,
            plain_states: 20_000,
            max_states: 20_000_000,
            threads: None,
        }
    }
}
