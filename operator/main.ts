// The operator's image: `controllers` and `gateway` are its Deployments, `upload` a Job.
const [role] = process.argv.slice(2);

if (role === 'controllers' || role === 'gateway') {
  const { run } = await import('./cluster/run.js');
  // A leader that has lost its Lease must not finish what it has begun.
  process.exit(await run(role));
} else if (role === 'upload') {
  const { runUpload } = await import('./sources/volume-upload.js');
  process.exitCode = await runUpload();
} else {
  console.error('usage: main.js controllers | gateway | upload');
  process.exitCode = 2;
}
