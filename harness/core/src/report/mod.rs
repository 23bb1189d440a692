//! Drawings of results: for the terminal, and as Markdown, CSV and HTML.

mod answer;
pub mod calibration;
pub mod csv;
mod document;
mod findings;
mod groups;
pub mod html;
mod location;
pub mod markdown;
mod matrix;
mod reproduction;
pub mod terminal;
