//! An example line with its credentials.

use crate::support::{Folder, Output, Process, Server, lineshaft, path, rows};

pub(crate) struct Site {
    pub(crate) folder: Folder,
    pub(crate) line: String,
    pub(crate) keys: String,
}

impl Site {
    pub(crate) fn new(example: &str) -> Self {
        let (folder, line) = (Folder::new(), path(&format!("lines/{example}/line.toml")));
        let keys = folder.path("keys");
        lineshaft(&["credentials", &line, &keys]).ok();
        Self { folder, line, keys }
    }

    pub(crate) fn file(&self, name: &str) -> String {
        format!("{}/{name}", self.keys)
    }

    /// Makes a folder of copies, each given as its source and its new name.
    pub(crate) fn copies(&self, folder: &str, files: &[(String, &str)]) -> String {
        let folder = self.folder.path(folder);
        std::fs::create_dir_all(&folder).unwrap();
        for (source, name) in files {
            std::fs::copy(source, format!("{folder}/{name}")).unwrap();
        }
        folder
    }

    /// A folder with `ca.pem`, and the pair `theirs` of `other` in the place of `own`.
    pub(crate) fn with_pair(&self, own: &str, other: &Self, theirs: &str) -> String {
        let files = [
            (self.file("ca.pem"), "ca.pem"),
            (other.file(&format!("{theirs}.pem")), &format!("{own}.pem")),
            (other.file(&format!("{theirs}.key")), &format!("{own}.key")),
        ];
        self.copies(&format!("{theirs}-as-{own}"), &files)
    }

    pub(crate) fn run(&self, options: &[&str]) -> (Process, Server) {
        Server::run_with(
            &self.line,
            &self.folder.path("state"),
            &[&["--credentials", &self.keys], options].concat(),
        )
    }

    /// Calls `server` with the token of `who`.
    pub(crate) fn call(&self, server: &Server, who: &str, arguments: &[&str]) -> Output {
        let token = self.file(&format!("{who}.token"));
        server.call(&[arguments, &["--credentials", &self.keys, "--token", &token]].concat())
    }

    /// The service of the node `name`.
    pub(crate) fn node(&self, line: &Server, name: &str) -> Server {
        Server::of_node(name, &self.call(line, "viewer", &["status", "--nodes"]).ok())
    }

    /// The audit log, without its header and its times.
    pub(crate) fn audit(&self, server: &Server) -> Vec<String> {
        entries(&self.call(server, "viewer", &["audit", "--last", "0"]).ok())
    }
}

pub(crate) fn entries(table: &str) -> Vec<String> {
    rows(table).iter().skip(1).map(|row| row.split_once(' ').unwrap().1.to_owned()).collect()
}
