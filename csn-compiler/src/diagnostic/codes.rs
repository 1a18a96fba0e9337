//! The stable code of each kind of diagnostic. `docs/diagnostics.md` describes them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

macro_rules! problems {
    ($($severity:ident { $($problem:ident => $code:literal,)* })*) => {
        /// What a diagnostic is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Problem {
            $($($problem,)*)*
        }

        impl Problem {
            pub const ALL: &[Self] = &[$($(Self::$problem,)*)*];

            /// The name that users and scripts know it by. It never changes.
            pub fn code(self) -> &'static str {
                match self {
                    $($(Self::$problem => $code,)*)*
                }
            }

            pub fn severity(self) -> Severity {
                match self {
                    $($(Self::$problem)|* => Severity::$severity,)*
                }
            }
        }
    };
}

problems! {
    Error {
        UnreadableFile => "unreadable-file",
        SourceTooLarge => "source-too-large",
        NestingTooDeep => "nesting-too-deep",
        TooMany => "too-many",
        BadCharacter => "bad-character",
        BadLiteral => "bad-literal",
        Syntax => "syntax",
        UnboundName => "unbound-name",
        DefinedTwice => "defined-twice",
        DefinitionCycle => "definition-cycle",
        UnknownFunction => "unknown-function",
        UnknownOutput => "unknown-output",
        UnknownSetting => "unknown-setting",
        UnknownLabel => "unknown-label",
        ArgumentCount => "argument-count",
        WrongKind => "wrong-kind",
        FieldMismatch => "field-mismatch",
        BadSetting => "bad-setting",
        BadAggregate => "bad-aggregate",
        BadTable => "bad-table",
        NoRange => "no-range",
        NoSensor => "no-sensor",
        NoHost => "no-host",
    }
    Warning {
        EndlessFlood => "endless-flood",
        BusyLoop => "busy-loop",
        MisleadingIndentation => "misleading-indentation",
        EndlessEvents => "endless-events",
        PrivateBroadcast => "private-broadcast",
        OpenDeploy => "open-deploy",
        UnusedMethod => "unused-method",
        UnusedModule => "unused-module",
        UnusedVariable => "unused-variable",
        HiddenName => "hidden-name",
        DeadStep => "dead-step",
        CertainFault => "certain-fault",
        UnknownKey => "unknown-key",
        UnknownMethod => "unknown-method",
        DoubtfulKind => "doubtful-kind",
        DoubtfulTable => "doubtful-table",
        RoundedCost => "rounded-cost",
        OffFromStart => "off-from-start",
    }
}
