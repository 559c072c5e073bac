//! Whole-product tests, through the `dbp` binary.

mod check;
mod ci;
mod diagram;
mod export;
mod fmt;
mod harness;
mod inert;
mod inputs;
mod json;
mod library;
mod manual;
mod repair;
mod reports;
mod scenes;
mod timing;
