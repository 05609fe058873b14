import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import * as model from './model.js';

const test = suite("the fault run's model");

const call = (start, end, effect, certain = true) => ({ title: '', start, end, effect, certain });
const content = (text) => model.contentOf(Buffer.from(text));
const put = (text) => model.put(content(text));
const got = (version, text) =>
  model.read(undefined, { version, size: text.length }, 0, Buffer.from(text));

const first = call(0, 1, put('one'));
const unanswered = call(2, Infinity, put('two'), false);
const [sawOne, sawTwo] = [got(1, 'one'), got(2, 'two')];

const POSSIBLE = {
  'an unanswered write that never happened': [unanswered, call(3, 4, sawOne)],
  'an unanswered write that happened late': [unanswered, call(3, 4, sawOne), call(5, 6, sawTwo)],
  'racing writes in either order': [
    call(2, 5, put('two')),
    call(3, 4, put('six')),
    call(6, 7, got(3, 'two')),
  ],
  'an edit that was deleted and brought back': [
    call(2, 3, model.edit(1, 1, content('nc'))),
    call(4, 5, model.remove),
    call(6, 7, model.undelete),
    call(8, 9, got(2, 'once')),
  ],
};

const IMPOSSIBLE = {
  'wrong bytes': [call(2, 3, got(1, 'owe'))],
  'a lost write': [call(2, 3, put('two')), call(4, 5, sawOne)],
  'a lost file': [call(2, 3, model.notFound())],
  'a write that was seen and then lost': [unanswered, call(3, 4, sawTwo), call(5, 6, sawOne)],
  'a failed write that happened after its answer': [
    call(2, 3, put('two'), false),
    call(4, 5, sawOne),
    call(6, 7, sawTwo),
  ],
  'a deleted file that came back': [call(2, 3, model.remove), call(4, 5, sawOne)],
};

for (const [what, calls] of Object.entries(POSSIBLE))
  test(`allows ${what}`, () => assert.is(model.whyImpossible([first, ...calls]), undefined));
for (const [what, calls] of Object.entries(IMPOSSIBLE))
  test(`refuses ${what}`, () => assert.ok(model.whyImpossible([first, ...calls])));

test.run();
