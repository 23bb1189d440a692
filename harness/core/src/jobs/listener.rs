//! How a job tells its caller what it is doing.

use std::time::Duration;

use super::commentary::News;
use crate::engine::Progress;
use crate::results::Report;

/// Follows the work of a job or a study. It is only ever called in the process that started the work.
pub(crate) trait Listener: Sync {
    /// Begins a piece of work, and gives the function that follows it. The work has ended when that
    /// function is dropped. It stops after `time` at the latest, if there is one.
    fn progress(&self, label: &str, time: Option<Duration>) -> Box<dyn Fn(Progress) + Sync + '_>;

    /// Takes a report of what has been found so far, while more is to come.
    fn draft(&self, report: Report);

    /// Takes the news of the run that is called `label`.
    fn news(&self, label: &str, news: &News);

    /// Takes a line on how far the work has got, from work that has no news of its runs.
    fn progress_line(&self, line: &str);

    /// Takes a message for the user that is no result, such as how long the work will take.
    fn notice(&self, message: &str);
}

/// Listens to nothing.
pub(crate) struct Silent;

impl Listener for Silent {
    fn progress(&self, _: &str, _: Option<Duration>) -> Box<dyn Fn(Progress) + Sync + '_> {
        Box::new(|_| ())
    }

    fn draft(&self, _: Report) {}

    fn news(&self, _: &str, _: &News) {}

    fn progress_line(&self, _: &str) {}

    fn notice(&self, _: &str) {}
}
