// The studies that this browser keeps. Each has a small record in "studies", and its large parts in "parts".

class Store {
  constructor(site) {
    this.name = `robustgamma/${site}`;
  }

  // Runs `work` in one transaction, and gives the result of the requests that it returns.
  async transact(mode, work) {
    const opening = indexedDB.open(this.name, 1);
    opening.onupgradeneeded = () => ["studies", "parts"].forEach((name) => opening.result.createObjectStore(name));
    const database = await new Promise((resolve, reject) => {
      opening.onsuccess = () => resolve(opening.result);
      opening.onerror = () => reject(opening.error);
    });
    try {
      const transaction = database.transaction(["studies", "parts"], mode);
      const requests = work(transaction.objectStore("studies"), transaction.objectStore("parts")) ?? [];
      await new Promise((resolve, reject) => {
        transaction.oncomplete = resolve;
        transaction.onabort = () => reject(transaction.error);
      });
      return requests.map((request) => request.result);
    } finally {
      database.close();
    }
  }

  async list() {
    const [records] = await this.transact("readonly", (studies) => [studies.getAll()]);
    return records.sort((one, other) => other.time - one.time);
  }

  async load(id) {
    const [record, parts] = await this.transact("readonly", (studies, allParts) => [studies.get(id), allParts.get(id)]);
    return record && parts ? { record, parts } : null;
  }

  save(id, record, parts) {
    return this.transact("readwrite", (studies, allParts) => {
      const stored = studies.get(id);
      stored.onsuccess = () => {
        if (String(stored.result?.digests) !== String(record.digests)) allParts.put(parts, id);
        studies.put({ ...record, id, time: Date.now() }, id);
      };
    });
  }

  remove(id) {
    return this.transact("readwrite", (studies, parts) => [studies.delete(id), parts.delete(id)]);
  }
}

// Which record belongs to this tab. A record is marked while its tab is open, and no other tab writes to a marked one.
class Tab {
  constructor(site) {
    this.prefix = `robustgamma/${site}`;
    this.id = null;
    addEventListener("pagehide", () => this.id && this.set(localStorage, `open/${this.id}`, null));
    addEventListener("pageshow", (event) => event.persisted && this.id && this.claim(this.id));
  }

  get(storage, name) {
    return storage.getItem(`${this.prefix}/${name}`);
  }

  set(storage, name, value) {
    if (value) storage.setItem(`${this.prefix}/${name}`, value);
    else storage.removeItem(`${this.prefix}/${name}`);
  }

  // Takes that record, or a new one if another tab has it. A duplicated tab starts with its original's id.
  claim(id) {
    this.id = id && !this.get(localStorage, `open/${id}`) ? id : randomName();
    this.set(localStorage, `open/${this.id}`, "1");
    this.set(sessionStorage, "study", this.id);
  }

  release() {
    if (this.id) this.set(localStorage, `open/${this.id}`, null);
    this.set(sessionStorage, "study", null);
    this.id = null;
  }
}

// crypto.randomUUID needs HTTPS, which a server on an internal network may not have.
function randomName() {
  return [...crypto.getRandomValues(new Uint32Array(4))].map((number) => number.toString(36)).join("");
}
