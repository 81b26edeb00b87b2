// Requests to the server, and the bar that tells the user what became of them.

async function request(name, body, signal) {
  const sent = body instanceof Blob ? body : JSON.stringify(body ?? {});
  const response = await fetch(name, { method: "POST", body: sent, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error("The editor's server does not answer. Copy your text if you have not saved it.");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: `The server refused: ${response.statusText}.` }));
  throw Object.assign(new Error(error), { isConflict: response.status === 409 });
}

async function ask(name, body) {
  return (await request(name, body)).json();
}

// The answers to a job, as they come.
async function* answers(name, body, signal) {
  const reader = (await request(name, body, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; !(chunk = await reader.read()).done; ) {
    const lines = chunk.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

// Text is only ever added as text.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

function button(label, action, properties = {}) {
  return element("button", { type: "button", onclick: attempt(action), ...properties }, label);
}

// `choices` are actions by their labels. With no text, the bar goes away.
function notify(text, choices = { Close: () => {} }) {
  const buttons = Object.entries(choices).map(([label, action]) => button(label, () => (notify(), action())));
  byId("notice").replaceChildren(element("span", {}, text), ...buttons);
  byId("notice").hidden = !text;
}

// The action, with whatever goes wrong in it shown in the bar.
function attempt(action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      if (error.name !== "AbortError") notify(error.message);
    }
  };
}
