//! How a command can end, and the exit status of each way.

use std::io;

use tonic::{Code, Status};

pub(crate) enum Failure {
    /// Exit status 1: a failed expectation, a refused request, or something that broke.
    Failed(String),
    /// Exit status 2.
    BadInput(String),
    /// Whoever read the output has closed it, as `head` does. That is no error.
    ReaderLeft,
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// A file or folder that the user named cannot be written.
    pub(crate) fn cannot_write(path: &std::path::Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::BadInput(format!("cannot write {}: {error}", path.display()))
    }
}

impl From<lineshaft_config::Error> for Failure {
    fn from(error: lineshaft_config::Error) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<lineshaft_config::units::Problem> for Failure {
    fn from(problem: lineshaft_config::units::Problem) -> Self {
        Self::BadInput(problem.to_string())
    }
}

impl From<lineshaft_node::Error> for Failure {
    fn from(error: lineshaft_node::Error) -> Self {
        match error {
            lineshaft_node::Error::Conflict(why) => Self::BadInput(why),
            _ => Self::Failed(error.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ReaderLeft
        } else {
            Self::Failed(error.to_string())
        }
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        let message = status.message().to_owned();
        match status.code() {
            Code::NotFound | Code::InvalidArgument => Self::BadInput(message),
            Code::Unknown => Self::Failed(format!("the connection to the server was lost ({message})")),
            _ => Self::Failed(message),
        }
    }
}
