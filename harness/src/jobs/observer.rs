//! How a job tells its caller what it is doing.

use std::time::Duration;

use crate::engine::Progress;
use crate::results::Report;

pub trait Observer: Sync {
    /// Follows one piece of work until it is dropped. That work stops after `time`, if there is one.
    fn progress(&self, label: &str, time: Option<Duration>) -> Box<dyn Fn(Progress) + Sync>;

    /// The runs that are done, while others are still to come.
    fn draft(&self, report: &Report);

    fn notice(&self, message: &str);
}
