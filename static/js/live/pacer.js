/** A worker that answers after the milliseconds that it is sent. */

self.onmessage = ({ data }) => setTimeout(() => self.postMessage(null), data);
