//! Drawings of results: for the terminal, and as Markdown, CSV and HTML.

mod answer;
mod backquotes;
pub(crate) mod calibration;
mod choice;
pub(crate) mod csv;
mod document;
mod findings;
mod groups;
pub(crate) mod html;
mod location;
pub(crate) mod markdown;
mod matrix;
pub(crate) mod methods;
mod peers;
pub(crate) mod ranking;
mod reproduction;
pub(crate) mod terminal;
mod trial;
