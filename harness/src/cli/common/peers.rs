//! The flags that bring in other projects' batteries.

use crate::Request;

#[derive(clap::Args)]
#[command(next_help_heading = "Other batteries, which must be installed")]
pub(crate) struct Peers {
    /// Run smallcrush, crush, bigcrush, practrand, smokerand:BATTERY or dieharder[:tests=0+3]. May be repeated. With --battery, our tests run too
    #[arg(long = "peer", value_name = "NAME")]
    peers: Vec<String>,

    /// Run TestU01's tests in order on one stream of leading bits, as is customary, and not side by side
    #[arg(long, requires = "peers")]
    one_stream: bool,
}

impl Peers {
    pub(crate) fn apply(self, mut request: Request) -> Request {
        for name in &self.peers {
            request = request.peer(name);
        }
        request.one_stream(self.one_stream)
    }
}
