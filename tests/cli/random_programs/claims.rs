//! What a report says, with its decimals read exactly.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::tree::Place;
use crate::command::{decimal, list};
use crate::common::exact::Exact;

/// None is an infinity.
pub struct Range([Option<Exact>; 2]);

impl Range {
    pub fn read(range: &Value) -> Self {
        Self([0, 1].map(|end| list(range)[end].as_number().map(|number| decimal(&number.to_string()))))
    }

    pub fn holds(&self, value: &Exact) -> bool {
        let [low, high] = &self.0;
        // Cross-multiplying is far quicker than the comparison of long rationals.
        let is_ordered = |a: &Exact, b: &Exact| a.numer() * b.denom() <= b.numer() * a.denom();
        low.as_ref().is_none_or(|low| is_ordered(low, value))
            && high.as_ref().is_none_or(|high| is_ordered(value, high))
    }
}

pub fn place(item: &Value) -> Place {
    let number = |key: &str| item[key].as_u64().expect(key);
    (number("line"), number("column"))
}

/// What is said to be unreachable is left out.
pub struct Claims {
    pub finals: Option<Vec<Range>>,
    pub invariants: HashMap<Place, Vec<Range>>,
    pub loop_bounds: HashMap<Place, Option<u64>>,
    pub fails: HashSet<Place>,
    pub warnings: HashSet<Place>,
}

impl Claims {
    pub fn read(report: &Value) -> Self {
        let ranges = |named: &Value| list(named).iter().map(|each| Range::read(&each["range"])).collect();
        let items = |key: &str| list(&report[key]).iter();
        Self {
            finals: (report["end_reachable"] == true).then(|| ranges(&report["variables"])),
            invariants: items("invariants")
                .filter(|each| !each["variables"].is_null())
                .map(|each| (place(each), ranges(&each["variables"])))
                .collect(),
            loop_bounds: items("loops")
                .filter(|each| each["reachable"] == true)
                .map(|each| (place(each), each["max_iterations"].as_u64()))
                .collect(),
            fails: items("fails").filter(|each| each["status"] != "unreachable").map(place).collect(),
            warnings: items("warnings").map(place).collect(),
        }
    }
}
