//! The kinds of step.

/// The kinds of step. The first seven are the reduction rules of the calculus. Each displays as
/// `--trace` writes it: `R-method`, `deliver`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// A call starts its method.
    Method,
    /// A call finds no method, and waits for one.
    NoMethod,
    /// A sensor sends a message to all in range.
    Broadcast,
    /// The sender is done with its broadcast.
    Release,
    /// A sensor adds a module's methods to its own.
    Install,
    /// A sensor measures the field.
    Sense,
    /// An event's condition holds, which starts a call.
    Event,
    /// A message arrives at a live sensor.
    Deliver,
    /// A membrane is asked about a message.
    Membrane,
    /// A sensor goes off, for lack of charge or by `off`.
    Off,
    /// A message starts no call.
    Dropped(Reason),
    /// A sensor sets a timer.
    Timer,
    /// A sensor cancels a timer, whose name is the argument.
    Cancel,
    /// A thread learns whether its message was acknowledged, which is the argument.
    Answer,
    /// A step of `spend`.
    Spend,
    /// A step of `recharge`.
    Recharge,
    /// A step of `listen`.
    Listen,
    /// A sensor goes down, to start again later.
    Restart,
    /// A physical radio starts a frame of data. The arguments are its sequence number, the bytes
    /// of its payload, whether it is addressed, and whether it asks for an acknowledgement.
    Frame,
    /// A physical radio starts an acknowledgement. The argument is the sequence number.
    Ack,
}

/// Why a message started no call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The radio lost it.
    Lost,
    /// The receiver is off.
    Off,
    /// The receiver had heard its flood before.
    Duplicate,
    /// The membrane said no.
    Membrane,
    /// The membrane had a fault.
    Fault,
    /// Its method is private.
    Private,
    /// The receiver was not listening.
    Unheard,
    /// The sender found the channel busy each time that it looked.
    Busy,
    /// The sender's queue was full.
    Overflowed,
    /// The sender got no acknowledgement for any of its tries.
    Unacknowledged,
    /// Other frames destroyed the frame.
    Collision,
    /// The frame was too weak against the noise.
    Noise,
    /// The sender went off or down in the middle of the frame.
    Cut,
    /// The receiver was sending.
    Sending,
    /// Another frame kept the receiver from locking on this one.
    Masked,
    /// The receiver had missed an earlier frame of a large message.
    Incomplete,
}

impl Rule {
    /// The paper's name for a rule, or else a word.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Method => "R-method",
            Self::NoMethod => "R-no-method",
            Self::Broadcast => "R-broadcast",
            Self::Release => "R-release",
            Self::Install => "R-install",
            Self::Sense => "R-sense",
            Self::Event => "R-event",
            Self::Deliver => "deliver",
            Self::Membrane => "membrane",
            Self::Off => "off",
            Self::Dropped(_) => "drop",
            Self::Timer => "timer",
            Self::Cancel => "cancel",
            Self::Answer => "answer",
            Self::Spend => "spend",
            Self::Recharge => "recharge",
            Self::Listen => "listen",
            Self::Restart => "restart",
            Self::Frame => "frame",
            Self::Ack => "ack",
        }
    }
}

impl Reason {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Lost => "lost",
            Self::Off => "off",
            Self::Duplicate => "duplicate",
            Self::Membrane => "membrane",
            Self::Fault => "fault",
            Self::Private => "private",
            Self::Unheard => "unheard",
            Self::Busy => "busy",
            Self::Overflowed => "overflowed",
            Self::Unacknowledged => "unacknowledged",
            Self::Collision => "collision",
            Self::Noise => "noise",
            Self::Cut => "cut",
            Self::Sending => "sending",
            Self::Masked => "masked",
            Self::Incomplete => "incomplete",
        }
    }
}
