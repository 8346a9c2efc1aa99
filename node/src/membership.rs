//! Who is on the line. Each process holds a liveliness token that says which node it is, from which
//! line file, and since when. Of two that cannot both stay, the younger leaves.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use tokio::sync::watch;
use zenoh::Wait;
use zenoh::liveliness::LivelinessToken;
use zenoh::pubsub::Subscriber;
use zenoh::sample::{Sample, SampleKind};

use crate::{Bus, Error, fresh_id};

const ROLL_CALL: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Member {
    pub(crate) node: String,
    signature: String,
    /// Sorts by the time of its start.
    started: String,
}

impl Member {
    pub(crate) fn of(token: &Sample) -> Option<Self> {
        let mut chunks = token.key_expr().as_str().rsplit('/').map(str::to_owned);
        Some(Self { started: chunks.next()?, signature: chunks.next()?, node: chunks.next()? })
    }

    fn conflict_with(&self, other: &Self) -> Option<String> {
        if other.signature != self.signature {
            Some(format!(
                "`{}` runs already with a different line file; give every process the same",
                other.node
            ))
        } else {
            (other.node == self.node)
                .then(|| format!("a node called `{}` runs already; stop it first", self.node))
        }
    }
}

/// A process's place on the line, until it is dropped.
pub struct Membership {
    conflict: watch::Receiver<Option<String>>,
    _token: LivelinessToken,
    _watcher: Subscriber<()>,
}

impl Membership {
    /// Takes the place of `node`, unless it is taken or the others run a different line file.
    pub fn claim(bus: &Bus, node: &str) -> Result<Self, Error> {
        let nanos = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos();
        let own = Member {
            node: node.to_owned(),
            signature: format!("{:08x}", bus.signature),
            started: format!("{nanos:020}-{:x}", fresh_id()),
        };
        let (liveliness, everyone) = (bus.session().liveliness(), bus.keys.member("*/*/*"));
        // Whoever is there already stays, whatever the clocks say.
        for reply in liveliness.get(&everyone).timeout(ROLL_CALL).wait()? {
            if let Some(conflict) =
                reply.result().ok().and_then(Member::of).and_then(|other| own.conflict_with(&other))
            {
                return Err(Error::Conflict(conflict));
            }
        }
        let token = liveliness
            .declare_token(bus.keys.member(&format!("{node}/{}/{}", own.signature, own.started)))
            .wait()?;
        let (sender, conflict) = watch::channel(None);
        let watcher = liveliness.declare_subscriber(everyone).history(true).callback(move |token| {
            let elder = Member::of(&token)
                .filter(|other| token.kind() == SampleKind::Put && other.started < own.started);
            if let Some(conflict) = elder.and_then(|elder| own.conflict_with(&elder)) {
                sender.send_replace(Some(conflict));
            }
        });
        Ok(Self { conflict, _token: token, _watcher: watcher.wait()? })
    }

    /// Returns when this process must leave: an older one that it conflicts with has come into view.
    pub fn ousted(&self) -> impl Future<Output = Error> + use<> {
        let mut conflict = self.conflict.clone();
        async move {
            let found = conflict.wait_for(Option::is_some).await.ok().and_then(|conflict| conflict.clone());
            match found {
                Some(conflict) => Error::Conflict(conflict),
                None => std::future::pending().await,
            }
        }
    }
}
