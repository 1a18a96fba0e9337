//! Learns from a whole column whether its dates have the day, the month or the year first.

use super::calendar::DateOrder::{self, Dmy, Mdy, Ymd};
use super::calendar::{DAY, Date, Moment};

/// The rows can be read in two orders, and this one shows the difference.
pub struct Doubt {
    pub row: usize,
    pub orders: [DateOrder; 2],
}

/// The column, read in one order.
#[derive(Clone, Copy)]
struct Reading {
    order: DateOrder,
    /// How often the rows go against their main direction, and how often back in time.
    disorder: (usize, usize),
    span: f64,
}

/// Any order that is given may still fail for some row, which is then at fault.
pub fn settle(moments: &[Moment]) -> Result<DateOrder, Doubt> {
    let dates = || moments.iter().filter_map(|moment| moment.date);
    let is_unordered = |date: &Date| matches!(date, Date::Unordered { .. });
    let Some(first) = dates().find(is_unordered) else { return Ok(Dmy) };
    let has_short_year = matches!(first, Date::Unordered { numbers: [.., 0..100], .. });
    let doubt = |a: Reading, b: Reading| {
        let row = dates().position(|date| date.in_order(a.order) != date.in_order(b.order));
        row.map_or(Ok(a.order), |row| Err(Doubt { row, orders: [a.order, b.order] }))
    };
    let [day_first, month_first, year_first] = [Dmy, Mdy, Ymd].map(|order| read(moments, order));
    let year_last = [day_first, month_first].into_iter().flatten();

    // Days taken for years put the rows years apart, and may well keep them in order.
    if let Some(ymd) = year_first
        && year_last.clone().all(|other| ymd.span < other.span)
    {
        match year_last.clone().min_by_key(|other| other.disorder) {
            Some(other) if !ymd.is_tidier_than(other) => return doubt(other, ymd),
            _ => return Ok(Ymd),
        }
    }
    match (day_first, month_first) {
        (Some(dmy), Some(mdy)) if has_short_year && dmy.is_tidier_than(mdy) => Ok(Dmy),
        (Some(dmy), Some(mdy)) if has_short_year && mdy.is_tidier_than(dmy) => Ok(Mdy),
        (Some(dmy), Some(mdy)) => doubt(dmy, mdy),
        (Some(only), None) | (None, Some(only)) => Ok(only.order),
        (None, None) => {
            let only = |date: Date| match [Dmy, Mdy].map(|order| date.in_order(order).is_some()) {
                [true, false] => Some(Dmy),
                [false, true] => Some(Mdy),
                _ => None,
            };
            Ok(dates().find_map(only).unwrap_or(Dmy))
        }
    }
}

/// Every month has 31 days here, so that one mistyped date does not rule out the right order.
fn read(moments: &[Moment], order: DateOrder) -> Option<Reading> {
    let (mut forward, mut back, mut last) = (0, 0, None);
    let (mut earliest, mut latest) = (f64::INFINITY, f64::NEG_INFINITY);
    for moment in moments {
        let [year, month, day] = moment.date?.in_order(order)?.map(f64::from);
        let time = ((year * 12.0 + month) * 31.0 + day) * DAY + moment.clock.unwrap_or(0.0);
        let before = last.replace(time).unwrap_or(time);
        forward += usize::from(time > before);
        back += usize::from(time < before);
        (earliest, latest) = (earliest.min(time), latest.max(time));
    }
    Some(Reading { order, disorder: (forward.min(back), back), span: latest - earliest })
}

impl Reading {
    /// In shuffled rows one order is ahead by chance, so it must be ahead by half.
    fn is_tidier_than(self, other: Self) -> bool {
        let ((own, _), (others, _)) = (self.disorder, other.disorder);
        self.disorder < other.disorder && own * 2 <= others
    }
}
