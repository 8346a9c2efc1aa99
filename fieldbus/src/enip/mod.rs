//! EtherNet/IP.
