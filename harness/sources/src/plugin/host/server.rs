//! The host's side: it loads the plugin, and answers requests until its input ends.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use rngprobe_base::os;
use rngprobe_base::values::feed::{AnyFeed, Feed, Native, Values};
use serde::Serialize;
use serde_bytes::ByteBuf;

use super::protocol::{Order, Request, ValueType, receive, send};
use crate::plugin::load::{Plugin, PluginGenerator, unload_all};

struct Server {
    plugin: Plugin,
    replies: File,
    instances: HashMap<u64, AnyFeed>,
    /// How many instances have been created, which is also the number of the latest.
    created: u64,
}

fn reply(to: &mut File, result: Result<impl Serialize>, values: &[u8]) -> Result<()> {
    send(to, &result.map_err(|error| format!("{error:#}")), values)
}

/// Replies to a request for one instance's `feed`: a fill, a jump, a restore or a save.
fn answer<T: Native>(to: &mut File, feed: &mut dyn Feed<T>, request: Request) -> Result<()> {
    match request {
        Request::Fill(_, count) => {
            let mut values = vec![T::zeroed(); count];
            let filled = feed.read(&mut values);
            values.truncate(*filled.as_ref().unwrap_or(&0));
            reply(to, filled, bytemuck::cast_slice(&values))
        }
        Request::Jump(_, steps) => reply(to, feed.jump(steps), &[]),
        Request::Restore(_, state) => reply(to, feed.restore(&state), &[]),
        _ => reply(to, feed.save().map(|state| state.map(ByteBuf::from)), &[]),
    }
}

impl Server {
    fn generator(&self, order: &Order) -> Result<&PluginGenerator> {
        self.plugin.generators.get(order.generator).context("there is no such generator")
    }

    fn create(&mut self, order: &Order) -> Result<impl Serialize + use<>> {
        let Values { feed, domain } = self.generator(order)?.start(&order.setup())?;
        let value_type = match feed {
            AnyFeed::U32(_) => ValueType::U32,
            AnyFeed::U64(_) => ValueType::U64,
            AnyFeed::F64(_) => ValueType::F64,
        };
        self.created += 1;
        self.instances.insert(self.created, feed);
        Ok((self.created, value_type, domain))
    }

    fn serve(&mut self, request: Request) -> Result<()> {
        match request {
            Request::Check(order, check) => {
                let found = self.generator(&order).and_then(|own| own.check(check, &order.setup()));
                reply(&mut self.replies, found, &[])
            }
            Request::Create(order) => {
                let created = self.create(&order);
                reply(&mut self.replies, created, &[])
            }
            Request::Destroy(instance) => {
                self.instances.remove(&instance);
                reply(&mut self.replies, Ok(()), &[])
            }
            Request::Fill(instance, _)
            | Request::Jump(instance, _)
            | Request::Save(instance)
            | Request::Restore(instance, _) => {
                match self.instances.get_mut(&instance).context("there is no such instance")? {
                    AnyFeed::U32(feed) => answer(&mut self.replies, feed.as_mut(), request),
                    AnyFeed::U64(feed) => answer(&mut self.replies, feed.as_mut(), request),
                    AnyFeed::F64(feed) => answer(&mut self.replies, feed.as_mut(), request),
                }
            }
        }
    }
}

/// Serves the plugin at `path` on standard input and output, until the input ends. The first reply,
/// which needs no request, lists the generators.
pub fn serve_plugin(path: &Path) -> Result<()> {
    // A batch system signals every process. This one must last until the state has been saved.
    os::interrupt::listen()?;
    let [requests, mut replies] = os::take_standard_streams()?;
    let plugin = match Plugin::load(path) {
        Ok(plugin) => plugin,
        Err(error) => return reply(&mut replies, Err::<(), _>(error), &[]),
    };
    let listings: Vec<_> = plugin.generators.iter().map(|own| &own.listing).collect();
    reply(&mut replies, Ok(listings), &[])?;
    let mut server = Server { plugin, replies, instances: HashMap::new(), created: 0 };
    let mut requests = BufReader::new(requests);
    while let Ok(request) = receive(&mut requests) {
        server.serve(request)?;
    }
    drop(server);
    unload_all();
    Ok(())
}
