//! How a job tells its caller what it is doing.

use std::time::Duration;

use super::commentary::News;
use crate::engine::Progress;
use crate::results::Report;

pub trait Observer: Sync {
    /// Follows one piece of work until it is dropped. That work stops after `time`, if there is one.
    fn progress(&self, label: &str, time: Option<Duration>) -> Box<dyn Fn(Progress) + Sync>;

    /// What has been found so far, while more is to come.
    fn draft(&self, report: Report);

    fn news(&self, label: &str, news: &News);

    fn notice(&self, message: &str);
}

pub struct Silent;

impl Observer for Silent {
    fn progress(&self, _: &str, _: Option<Duration>) -> Box<dyn Fn(Progress) + Sync> {
        Box::new(|_| ())
    }

    fn draft(&self, _: Report) {}

    fn news(&self, _: &str, _: &News) {}

    fn notice(&self, _: &str) {}
}
