//! What a column can mean, and the names and units under which people write it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Id,
    X,
    Y,
    Z,
    Latitude,
    Longitude,
    Range,
    Battery,
    Time,
    Date,
    Year,
    Month,
    Day,
    DayOfYear,
    Hour,
    Minute,
    Second,
    From,
    To,
    Chance,
    Loss,
    Gain,
    Channel,
    /// A measure of a field: the only role that several columns may have.
    Value,
}

impl Role {
    /// The roles that make up a row's time. Those after the first two are the parts of a date, which
    /// a title gives only beside each other.
    pub const OF_TIME: [Self; 9] = [
        Self::Time,
        Self::Date,
        Self::Year,
        Self::Month,
        Self::Day,
        Self::DayOfYear,
        Self::Hour,
        Self::Minute,
        Self::Second,
    ];

    pub fn names_sensor(self) -> bool {
        matches!(self, Self::Id | Self::From | Self::To)
    }

    pub fn is_part_of_date(self) -> bool {
        Self::OF_TIME[2..].contains(&self)
    }

    /// The role's own name, which messages use.
    pub fn name(self) -> &'static str {
        self.names().next().unwrap_or_default()
    }

    /// In order of preference, for a header that has more than one of them.
    fn names(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Self::Id => {
                "id name node mote sensor device station label mac address addr eui eui64 deveui \
                 uid uuid number no nr index idx"
            }
            Self::X => "x easting east",
            Self::Y => "y northing north",
            Self::Z => "z height altitude alt elevation elev",
            Self::Latitude => "latitude lat",
            Self::Longitude => "longitude lon lng long",
            Self::Range => "range radius",
            Self::Battery => "battery batt charge energy",
            Self::Time => "time t timestamp datetime ts seconds secs elapsed",
            Self::Date => "date yyyymmdd",
            Self::Year => "year yr yyyy yy",
            Self::Month => "month mon mo mm",
            Self::Day => "day dy dd",
            Self::DayOfYear => "doy dayofyear",
            Self::Hour => "hour hr hh",
            Self::Minute => "minute min mn mi mm",
            Self::Second => "second sec ss",
            Self::From => "from sender source src tx transmitter",
            Self::To => "to receiver destination dest dst rx target",
            Self::Chance => {
                "chance prr pdr probability prob p delivery reception success reliability"
            }
            Self::Loss => "loss per",
            Self::Gain => "gain",
            Self::Channel => "channel chan ch frequency freq",
            Self::Value => "value measure",
        };
        names.split(' ')
    }

    /// Words that may stand before or after a name and change nothing.
    fn affixes(self) -> impl Iterator<Item = &'static str> + Clone {
        let affixes = match self {
            Self::Id | Self::From | Self::To => "node mote sensor device station id name mac",
            Self::X | Self::Y | Self::Z | Self::Latitude | Self::Longitude => {
                "pos position loc location coord coords coordinate axis gps utm decimal node mote \
                 sensor"
            }
            Self::Range => "radio tx transmission comm communication",
            Self::Battery => "initial start level capacity",
            Self::Time | Self::Date => "sim simulation unix epoch elapsed utc local",
            Self::Chance | Self::Loss => "link packet delivery ratio rate mean of",
            Self::Gain => "link path",
            Self::Value => "sensor",
            _ => "",
        };
        affixes.split(' ').chain([""])
    }

    /// What turns a number in `unit` into metres, degrees, milliseconds or a fraction.
    pub fn scale(self, unit: &str) -> Option<f64> {
        let units: &[(&str, f64)] = match self {
            Self::X | Self::Y | Self::Z | Self::Range => &[
                ("m metre metres meter meters", 1.0),
                ("mm", 0.001),
                ("cm", 0.01),
                ("km", 1000.0),
                ("in inch inches", 0.0254),
                ("ft foot feet", 0.3048),
                ("yd yards", 0.9144),
                ("mi miles", 1609.344),
            ],
            Self::Latitude | Self::Longitude => &[("° deg degree degrees dd wgs84 °n °e", 1.0)],
            Self::Time | Self::Date => &[
                ("s sec secs second seconds", 1e3),
                ("ms msec millis milliseconds", 1.0),
                ("us µs μs microseconds", 1e-3),
                ("ns nanoseconds", 1e-6),
                ("min mins minutes", 6e4),
                ("h hr hours", 3.6e6),
                ("d day days serial", 8.64e7),
            ],
            Self::Chance | Self::Loss => &[("% percent pct", 0.01), ("0-1 fraction ratio", 1.0)],
            // A battery is in whatever unit the program's costs are.
            Self::Battery => &[("j mj uj mah wh mwh", 1.0)],
            Self::Gain => &[("db dbm", 1.0)],
            _ => &[],
        };
        let has_unit = |names: &str| names.split(' ').any(|name| name == unit);
        units.iter().find(|(names, _)| has_unit(names)).map(|&(_, scale)| scale)
    }

    /// The unit of a column that gives none.
    pub fn usual_unit(self) -> Option<&'static str> {
        ["m", "deg", "s", "db"].into_iter().find(|unit| self.scale(unit).is_some())
    }

    /// Whether a column with this title has the role.
    pub fn recognise(self, title: &str) -> Option<Recognised> {
        // Every cell of the first rows is asked, and a wide table has thousands.
        if !title.contains(char::is_alphabetic) {
            return None;
        }
        let (name, unit) = split_unit(title);
        if let Some(rank) = self.rank(&name) {
            // `node[3]` is a sensor, at the head of its own column.
            let is_sensor = self == Self::Id
                && rank > 0
                && unit.is_some()
                && title.contains('[')
                && !title.contains(" [");
            return (!is_sensor).then_some(Recognised { rank, unit });
        }
        // `x_cm`, `time in ms`, `x/m`
        let (name, unit) = name.rsplit_once([' ', '_', '/', '-', '.'])?;
        self.scale(unit)?;
        let name = name.strip_suffix(" in").or(name.strip_suffix("_in")).unwrap_or(name);
        Some(Recognised { rank: self.rank(name)?, unit: Some(unit.to_owned()) })
    }

    fn rank(self, name: &str) -> Option<usize> {
        let name = letters_and_digits(name);
        let is_affix = |text: &str| self.affixes().any(|affix| affix == text);
        self.names().position(|known| {
            let mut stems = self.affixes().filter_map(|prefix| name.strip_prefix(prefix));
            name.contains(known) && stems.any(|stem| stem.strip_prefix(known).is_some_and(is_affix))
        })
    }
}

pub struct Recognised {
    /// Lower is better.
    pub rank: usize,
    pub unit: Option<String>,
}

/// `X (m)` is `x` and `m`. Both come in lower case.
pub fn split_unit(title: &str) -> (String, Option<String>) {
    let title = title.to_lowercase();
    let (name, unit) = title.split_at(title.find(['(', '[', '%']).unwrap_or(title.len()));
    (name.trim().to_owned(), bare_unit(unit))
}

/// `(m)` is `m`; a dash is no unit.
pub fn bare_unit(text: &str) -> Option<String> {
    let unit = text.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    (!unit.is_empty() && unit != "-").then_some(unit)
}

/// A title in the form in which titles are compared.
pub fn letters_and_digits(title: &str) -> String {
    title.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
